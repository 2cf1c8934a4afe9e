package tools

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type task struct {
	api.Named
	Status      string `json:"status,omitempty"`
	Description string `json:"description,omitempty"`
	URL         string `json:"url,omitempty"`
}

func showTask(t api.Task) task {
	return task{Named: t.Named, Status: t.Status.Name, Description: t.Markdown, URL: t.URL}
}

func taskGet() tool {
	type input struct {
		Task api.ID `json:"task_id"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_get", Title: "Get a task", Effect: toolkit.Reads, Description: "One task in full.",
	}, func(ctx context.Context, s *session, in input) (task, error) {
		found, err := s.api.Task(ctx, in.Task, "")
		return showTask(found), err
	})
}

func taskCreate() tool {
	type input struct {
		List        api.ID `json:"list_id"`
		Name        string `json:"name"`
		Description string `json:"description,omitempty" jsonschema:"Markdown."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_create", Title: "Create a task", Effect: toolkit.Adds, Description: "Create a task in a list.",
	}, func(ctx context.Context, s *session, in input) (task, error) {
		created, err := s.api.CreateTask(ctx, in.List, api.NewTask{TaskProperties: api.TaskProperties{Name: in.Name, Markdown: in.Description}})
		return showTask(created), err
	})
}
