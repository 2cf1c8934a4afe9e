package api

import (
	"context"
	"net/http"
	"net/url"
)

// Task is a task or a subtask.
type Task struct {
	Named
	Markdown  string `json:"markdown_description"`
	Status    struct{ Status string }
	Workspace ID `json:"team_id"`
	URL       string
}

// Task reads a task. With a workspace, id is a custom id in it.
func (c Client) Task(ctx context.Context, id, workspace ID) (Task, error) {
	query := url.Values{"include_markdown_description": {"true"}}
	if workspace != "" {
		query.Set("custom_task_ids", "true")
		set(query, "team_id", string(workspace))
	}
	return get[Task](ctx, c, at("/v2/task/{task_id}", id).with(query))
}

// NewTask is what a task is created with.
type NewTask struct {
	Name     string `json:"name"`
	Markdown string `json:"markdown_content,omitempty"`
}

// CreateTask adds a task to a list.
func (c Client) CreateTask(ctx context.Context, list ID, task NewTask) (Task, error) {
	return write[Task](ctx, c, http.MethodPost, at("/v2/list/{list_id}/task", list), task)
}
