package tools

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

func taskGet() tool {
	type input struct {
		onTask
		Offset int `json:"description_offset,omitempty" min:"0" jsonschema:"To read on in a long description."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_get", Title: "Get a task", Effect: toolkit.Reads,
		Description: "One task in full, with its subtasks, custom fields, checklists and relations. For comments, use clickup_comment_list.",
	}, func(ctx context.Context, s *session, in input) (taskDetail, error) {
		found, err := s.task(ctx, in.Task)
		if err != nil {
			return taskDetail{}, err
		}
		clock, err := s.clock(ctx)
		return clock.taskDetail(found, in.Offset, descriptionBytes), err
	})
}

func taskDelete() tool {
	type output struct {
		Deleted  api.Named `json:"deleted"`
		Subtasks int       `json:"with_subtasks,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_delete", Title: "Delete a task", Effect: toolkit.Irreversible,
		Description: "Delete a task and its subtasks. To finish one, set its status instead.",
	}, func(ctx context.Context, s *session, in onTask) (output, error) {
		found, err := s.task(ctx, in.Task)
		if err != nil {
			return output{}, err
		}
		return output{found.Named, len(found.Subtasks)}, s.api.DeleteTask(ctx, found.ID)
	})
}

// written is a task as ClickUp has it after a write.
type written struct {
	taskDetail
	progress
}

// readBack shows a task after a write. It cannot fail, because an error would read as if the write had.
func (s *session) readBack(ctx context.Context, id api.ID, done progress) written {
	stored, err := s.api.Task(ctx, id, "")
	var in clock
	if err == nil {
		in, err = s.clock(ctx)
	}
	if err != nil {
		done.unread(err)
		return written{taskDetail{taskRow: taskRow{Named: api.Named{ID: id}}}, done}
	}
	return written{in.taskDetail(stored, 0, echoBytes), done}
}
