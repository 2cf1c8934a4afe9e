package api

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
)

const taskPath = "/v2/task/{task_id}"

// Task is a task or a subtask. Only [Client.Task] gives its Markdown, subtasks and attachments.
type Task struct {
	Named
	CustomID    ID     `json:"custom_id"`
	Markdown    string `json:"markdown_description"`
	Description string
	Status      Status
	Priority    struct{ Priority string }
	Type        Int `json:"custom_item_id"`
	Points      float64
	Archived    bool
	URL         string
	Tags        []struct{ Name string }

	Creator             User
	Assignees, Watchers []User

	Start    Int `json:"start_date"`
	Due      Int `json:"due_date"`
	Created  Int `json:"date_created"`
	Updated  Int `json:"date_updated"`
	Done     Int `json:"date_done"`
	Estimate Int `json:"time_estimate"`
	Spent    Int `json:"time_spent"`

	Workspace  ID `json:"team_id"`
	List       Named
	OtherLists []Named `json:"locations"`
	Parent     ID

	Subtasks     []Task
	Fields       []Field `json:"custom_fields"`
	Checklists   []Checklist
	Attachments  []Attachment
	Dependencies []Dependency
	Links        []Link `json:"linked_tasks"`
}

// Task reads a task. With a workspace, id is a custom id in it.
func (c Client) Task(ctx context.Context, id, workspace ID) (Task, error) {
	query := url.Values{"include_markdown_description": {"true"}, "include_subtasks": {"true"}}
	if workspace != "" {
		query.Set("custom_task_ids", "true")
		query.Set("team_id", string(workspace))
	}
	return get[Task](ctx, c, at(taskPath, id).with(query))
}

// TaskProperties are those that creating and updating have in common. A nil one is left as it is.
type TaskProperties struct {
	Name       string   `json:"name,omitempty"`
	Markdown   string   `json:"markdown_content,omitempty"`
	Status     string   `json:"status,omitempty"`
	Parent     ID       `json:"parent,omitempty"`
	Type       *Int     `json:"custom_item_id,omitempty"`
	Points     *float64 `json:"points,omitempty"`
	Priority   *OrNull  `json:"priority,omitempty"`
	Estimate   *OrNull  `json:"time_estimate,omitempty"`
	Start      *OrNull  `json:"start_date,omitempty"`
	StartTimed *bool    `json:"start_date_time,omitempty"`
	Due        *OrNull  `json:"due_date,omitempty"`
	DueTimed   *bool    `json:"due_date_time,omitempty"`
}

// OrNull is a number whose zero is sent as null, which clears a property.
type OrNull int64

// MarshalJSON implements [json.Marshaler].
func (n OrNull) MarshalJSON() ([]byte, error) {
	if n == 0 {
		return []byte("null"), nil
	}
	return strconv.AppendInt(nil, int64(n), 10), nil
}

// NewTask is what a task is created with. Tags and fields can be sent along only now.
type NewTask struct {
	TaskProperties
	Assignees []json.Number `json:"assignees,omitempty"`
	Tags      []string      `json:"tags,omitempty"`
	Fields    []FieldValue  `json:"custom_fields,omitempty"`
}

// CreateTask adds a task to a list.
func (c Client) CreateTask(ctx context.Context, list ID, task NewTask) (Task, error) {
	return write[Task](ctx, c, http.MethodPost, at("/v2/list/{list_id}/task", list), task)
}

// TaskChange is what one request can change. The zero value changes nothing.
type TaskChange struct {
	TaskProperties
	// Plain is only for clearing the description, which takes a single space.
	Plain     string              `json:"description,omitempty"`
	Archived  *bool               `json:"archived,omitempty"`
	Assignees *Delta[json.Number] `json:"assignees,omitempty"`
	Watchers  *Delta[json.Number] `json:"watchers,omitempty"`
}

// Delta changes a set. ClickUp wants both arrays, so neither may be nil.
type Delta[T any] struct {
	Add    []T `json:"add"`
	Remove []T `json:"rem"`
}

// UpdateTask changes a task.
func (c Client) UpdateTask(ctx context.Context, id ID, change TaskChange) (Task, error) {
	return write[Task](ctx, c, http.MethodPut, at(taskPath, id), change)
}

// TagTask adds a tag to a task, or removes one.
func (c Client) TagTask(ctx context.Context, id ID, tag string, remove bool) error {
	return c.change(ctx, postOrDelete(remove), at(taskPath+"/tag/{tag}", id, ID(tag)), nil)
}

// CheckTag fails for a name that [Client.TagTask] could not put in a path.
func CheckTag(tag string) error {
	_, err := at("/{tag}", ID(tag)).path()
	return err
}

// DeleteTask moves a task and its subtasks to the trash.
func (c Client) DeleteTask(ctx context.Context, id ID) error {
	return c.change(ctx, http.MethodDelete, at(taskPath, id), nil)
}

// MergeTasks folds the sources into the target.
func (c Client) MergeTasks(ctx context.Context, target ID, sources []ID) error {
	return c.change(ctx, http.MethodPost, at(taskPath+"/merge", target), map[string][]ID{"source_task_ids": sources})
}

// MoveTask changes a task's home list. If a status is given, it replaces the one that the task has.
func (c Client) MoveTask(ctx context.Context, task Task, list, status ID) error {
	body := struct {
		KeepFields bool            `json:"move_custom_fields"`
		Mappings   []map[string]ID `json:"status_mappings,omitempty"`
	}{KeepFields: true}
	if status != "" {
		body.Mappings = []map[string]ID{{"source_status_id": task.Status.ID, "destination_status_id": status}}
	}
	return c.change(ctx, http.MethodPut, at("/v3/workspaces/{workspace_id}/tasks/{task_id}/home_list/{list_id}", task.Workspace, task.ID, list), body)
}

// TaskTypes looks up a workspace's task types, including the two that ClickUp leaves out.
func (c Client) TaskTypes(ctx context.Context, workspace ID) ([]Named, error) {
	reply, err := lookup[struct {
		Types list[Named] `json:"custom_items"`
	}](ctx, c, at("/v2/team/{workspace_id}/custom_item", workspace), briefly)
	types := []Named{{"0", "Task"}, {"1", "Milestone"}}
	for _, custom := range reply.Types {
		if custom.ID != "0" && custom.ID != "1" {
			types = append(types, custom)
		}
	}
	return types, err
}

func postOrDelete(remove bool) string {
	if remove {
		return http.MethodDelete
	}
	return http.MethodPost
}
