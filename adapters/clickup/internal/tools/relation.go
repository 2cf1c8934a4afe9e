package tools

import (
	"cmp"
	"context"
	"slices"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

// relations are a task's ties to other tasks and lists.
type relations struct {
	WaitingOn []api.ID    `json:"waiting_on,omitempty"`
	Blocking  []api.ID    `json:"blocking,omitempty"`
	Linked    []api.ID    `json:"linked_to,omitempty"`
	AlsoIn    []api.Named `json:"also_in_list,omitempty"`
}

func relationsOf(t api.Task) relations {
	r := relations{AlsoIn: t.OtherLists}
	for _, d := range t.Dependencies {
		if d.Waiting == t.ID {
			r.WaitingOn = append(r.WaitingOn, d.On)
		} else {
			r.Blocking = append(r.Blocking, d.Waiting)
		}
	}
	for _, link := range t.Links {
		if link.From == t.ID {
			r.Linked = append(r.Linked, link.To)
		} else {
			r.Linked = append(r.Linked, link.From)
		}
	}
	return r
}

func taskRelate() tool {
	type input struct {
		onTask
		Relation string `json:"relation" enum:"waiting_on,blocking,linked_to,also_in_list"`
		Other    string `json:"other_id" jsonschema:"The other task, or a list for also_in_list."`
		Remove   bool   `json:"remove,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_relate", Title: "Relate a task", Effect: toolkit.Changes,
		Description: "Add or remove a task's dependency, link or extra list.",
	}, func(ctx context.Context, s *session, in input) (written, error) {
		task, err := s.taskID(ctx, in.Task)
		if err == nil {
			err = s.relate(ctx, task, in.Relation, in.Other, in.Remove)
		}
		if err != nil {
			return written{}, err
		}
		return s.readBack(ctx, task, progress{}), nil
	})
}

func (s *session) relate(ctx context.Context, task api.ID, relation, reference string, remove bool) error {
	if relation == "also_in_list" {
		list, err := s.placeID(ctx, "list", reference)
		if err != nil {
			return err
		}
		return s.api.SetOtherList(ctx, task, list, remove)
	}
	switch other, err := s.taskID(ctx, reference); {
	case err != nil:
		return err
	case other == task:
		return invalid("A task cannot be related to itself.")
	case relation == "waiting_on":
		return s.api.SetDependency(ctx, api.Dependency{Waiting: task, On: other}, remove)
	case relation == "blocking":
		return s.api.SetDependency(ctx, api.Dependency{Waiting: other, On: task}, remove)
	default:
		return s.api.SetLink(ctx, api.Link{From: task, To: other}, remove)
	}
}

func taskMove() tool {
	type input struct {
		onTask
		List   string `json:"list_id" jsonschema:"Id or name."`
		Status string `json:"status,omitempty" jsonschema:"Needed if the new list lacks the task's status."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_move", Title: "Move a task", Effect: toolkit.Changes,
		Description: "Move a task and its subtasks to another list.",
	}, func(ctx context.Context, s *session, in input) (out written, _ error) {
		task, err := s.task(ctx, in.Task)
		if err != nil {
			return out, err
		}
		list, err := s.placeID(ctx, "list", in.List)
		if err != nil {
			return out, err
		}
		status, err := s.statusAfterMove(ctx, task, list, in.Status)
		if err != nil {
			return out, err
		}
		if err := s.api.MoveTask(ctx, task, list, status); err != nil {
			return out, err
		}
		if out = s.readBack(ctx, task.ID, progress{}); out.List != nil && out.List.ID != list {
			out.warn("ClickUp accepted the move, but still shows the task in its old list.")
		}
		return out, nil
	})
}

// statusAfterMove returns no status if the task keeps its own.
func (s *session) statusAfterMove(ctx context.Context, task api.Task, to api.ID, wanted string) (api.ID, error) {
	list, err := s.api.Fresh().List(ctx, to)
	if err != nil {
		return "", err
	}
	status, err := pick("status", cmp.Or(wanted, task.Status.Name), list.Statuses, statusHandle)
	if err != nil && wanted == "" {
		err = invalid("That list has no status %q, so give the task one in status: %s.", task.Status.Name, candidates(list.Statuses, statusHandle))
	}
	if fold(status.Name) == fold(task.Status.Name) {
		return "", err
	}
	return status.ID, err
}

func taskMerge() tool {
	type input struct {
		onTask
		Sources []string `json:"source_ids" min:"1" max:"20" jsonschema:"The tasks that will cease to exist."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_merge", Title: "Merge tasks", Effect: toolkit.Irreversible,
		Description: "Merge duplicate tasks into the one in task_id. It cannot be undone.",
	}, func(ctx context.Context, s *session, in input) (written, error) {
		ids, err := s.taskIDs(ctx, append([]string{in.Task}, in.Sources...))
		if err != nil {
			return written{}, err
		}
		if slices.Contains(ids[1:], ids[0]) {
			return written{}, invalid("A task cannot be merged into itself.")
		}
		if err := s.api.MergeTasks(ctx, ids[0], distinct(ids[1:])); err != nil {
			return written{}, err
		}
		return s.readBack(ctx, ids[0], progress{}), nil
	})
}
