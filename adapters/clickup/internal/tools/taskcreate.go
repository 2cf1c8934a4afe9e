package tools

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type newTask struct {
	List string `json:"list_id" jsonschema:"Id or name."`
	Name string `json:"name"`
	particulars
	tracking
	Assignees []string `json:"assignees,omitempty" max:"20" jsonschema:"Names, emails, ids or me."`
	Tags      []string `json:"tags,omitempty" max:"20"`
	inWorkspace
}

func taskCreate() tool {
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_create", Title: "Create a task", Effect: toolkit.Adds,
		Description: "Create a task or subtask in a list.",
	}, func(ctx context.Context, s *session, in newTask) (out written, err error) {
		if blank(in.Name) {
			return out, invalid("The task needs a name.")
		}
		var to target
		if to.list, err = s.placeID(ctx, "list", in.List); err != nil {
			return out, err
		}
		if to.clock, err = s.clock(ctx); err != nil {
			return out, err
		}
		if !blank(in.Workspace) {
			workspace, err := s.workspace(ctx, in.Workspace)
			if to.workspace = workspace.ID; err != nil {
				return out, err
			}
		}
		return s.createTask(ctx, to, in)
	})
}

func (s *session) createTask(ctx context.Context, to target, in newTask) (out written, err error) {
	var draft api.NewTask
	if draft.TaskProperties, err = s.properties(ctx, to, in.tracking, in.particulars); err != nil {
		return out, err
	}
	if draft.Tags, err = tagNames(in.Tags); err != nil {
		return out, err
	}
	assignees, err := s.people(ctx, to.workspace, in.Assignees)
	if err != nil {
		return out, err
	}
	draft.Name, draft.Assignees = in.Name, each(assignees, api.ID.Number)
	draft.Fields, err = tryEach(in.Fields, func(entry fieldEntry) (api.FieldValue, error) {
		return lookUp(s, func(clickup api.Client) (api.FieldValue, error) {
			field, err := findField(ctx, clickup, api.FieldScope{List: to.list}, entry.Field)
			if err != nil {
				return api.FieldValue{}, err
			}
			return s.fieldValue(ctx, to, field, entry)
		})
	})
	if err != nil {
		return out, err
	}
	created, err := s.api.CreateTask(ctx, to.list, draft)
	out.taskDetail = to.taskDetail(created, 0, echoBytes)
	out.dropped(created, assignees, draft.Fields)
	return out, err
}
