package quo

import (
	"context"
	"net/http"
)

// TaskDraft holds the fields that a task is created with.
type TaskDraft struct {
	Title          string `json:"title"`
	Description    string `json:"description"`
	ConversationID string `json:"conversationId"`
	DueDate        string `json:"dueDate,omitempty"`
	AssignedTo     string `json:"assignedTo,omitempty"`
}

// Task is a to-do on a conversation.
type Task struct {
	TaskDraft
	TaskID, Status, CreatedAt string
}

// Key tells the task from the others in its list.
func (t Task) Key() string { return t.TaskID }

// Tasks lists every task: Quo has no filters for them.
func (c Client) Tasks() List[Task] { return list[Task](c, at("/tasks"), nil) }

// Task returns one task.
func (c Client) Task(ctx context.Context, id string) (Task, error) {
	return get[Task](ctx, c, at("/tasks/{id}", id), nil)
}

// CreateTask returns the new task's id, which is all that Quo answers with.
func (c Client) CreateTask(ctx context.Context, draft TaskDraft) (string, error) {
	created, err := write[Task](ctx, c, http.MethodPost, at("/tasks"), draft)
	return created.TaskID, err
}

// SetTaskText replaces both the title and the description.
func (c Client) SetTaskText(ctx context.Context, id, title, description string) error {
	return c.change(ctx, http.MethodPatch, at("/tasks/{id}", id), map[string]string{"title": title, "description": description})
}

// SetTaskStatus makes a task open, completed or deleted.
func (c Client) SetTaskStatus(ctx context.Context, id, status string) error {
	return c.change(ctx, http.MethodPatch, at("/tasks/{id}/status", id), map[string]string{"status": status})
}

// SetTaskDue sets the due date, or clears it when given "".
func (c Client) SetTaskDue(ctx context.Context, id, due string) error {
	to := at("/tasks/{id}/due-date", id)
	if due == "" {
		return c.change(ctx, http.MethodDelete, to, nil)
	}
	return c.change(ctx, http.MethodPatch, to, map[string]string{"dueDate": due})
}

// AssignTask gives a task to a user.
func (c Client) AssignTask(ctx context.Context, id, userID string) error {
	return c.change(ctx, http.MethodPost, at("/tasks/{id}/users", id), map[string]string{"userId": userID})
}

// UnassignTask takes a task from the user who has it.
func (c Client) UnassignTask(ctx context.Context, id, userID string) error {
	return c.change(ctx, http.MethodDelete, at("/tasks/{id}/users", id), map[string]string{"userId": userID})
}
