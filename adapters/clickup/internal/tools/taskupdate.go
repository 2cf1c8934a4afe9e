package tools

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

// sharedEdit is what can be done to many tasks at once.
type sharedEdit struct {
	tracking
	Assign   []string `json:"add_assignees,omitempty" max:"20" jsonschema:"Names, emails, ids or me."`
	Unassign []string `json:"remove_assignees,omitempty" max:"20"`
	Tag      []string `json:"add_tags,omitempty" max:"20"`
	Untag    []string `json:"remove_tags,omitempty" max:"20"`
	Archived *bool    `json:"archived,omitempty"`
	Clear    []string `json:"clear,omitempty" max:"20" jsonschema:"To empty: description, priority, start_date, due_date, estimate_minutes, or a custom field."`
}

type taskEdit struct {
	onTask
	Name string `json:"name,omitempty"`
	particulars
	Append string `json:"append_description,omitempty" jsonschema:"Markdown to add at the end; description replaces it all."`
	sharedEdit
	Watch   []string `json:"add_watchers,omitempty" max:"20"`
	Unwatch []string `json:"remove_watchers,omitempty" max:"20"`
}

func taskUpdate() tool {
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_update", Title: "Update a task", Effect: toolkit.Changes,
		Description: "Change a task; what is not mentioned stays. Each tag and custom field is a separate part that can fail alone, so check parts and warning.",
	}, func(ctx context.Context, s *session, in taskEdit) (written, error) {
		return s.updateTask(ctx, in)
	})
}

// updateTask resolves every name before it changes anything.
func (s *session) updateTask(ctx context.Context, in taskEdit) (out written, _ error) {
	before, err := s.task(ctx, in.Task)
	if err != nil {
		return out, err
	}
	to := target{workspace: before.Workspace, list: before.List.ID}
	if to.clock, err = s.clock(ctx); err != nil {
		return out, err
	}
	change, assigned, err := s.taskChange(ctx, to, before, in)
	if err != nil {
		return out, err
	}
	parts, err := s.tagParts(before.ID, in.Tag, in.Untag)
	if err != nil {
		return out, err
	}
	fields, err := s.fieldParts(ctx, to, before, in.Fields, slices.DeleteFunc(slices.Clone(in.Clear), isProperty))
	if err != nil {
		return out, err
	}
	parts = append(parts, fields...)

	var stored api.Task
	if change != (api.TaskChange{}) {
		parts = slices.Insert(parts, 0, part{"properties", func(ctx context.Context) (err error) {
			stored, err = s.api.UpdateTask(ctx, before.ID, change)
			return err
		}})
	}
	if len(parts) == 0 {
		return out, invalid("There is nothing to change. Give at least one property.")
	}
	done, err := perform(ctx, parts)
	if err != nil {
		return out, err
	}
	if stored.ID != "" {
		done.dropped(stored, assigned, nil)
	}
	if stored.ID == "" || len(parts) > 1 || change.Markdown+change.Plain != "" {
		return s.readBack(ctx, before.ID, done), nil
	}
	stored.Markdown, stored.Subtasks, stored.Attachments = before.Markdown, before.Subtasks, before.Attachments // the reply lacks these
	return written{to.taskDetail(stored, 0, echoBytes), progress{Warning: done.Warning}}, nil
}

// taskChange returns the request for the task's own properties, and the people that it assigns.
func (s *session) taskChange(ctx context.Context, to target, before api.Task, in taskEdit) (change api.TaskChange, assigned []api.ID, err error) {
	if !blank(in.Append) {
		if blank(in.Description) {
			in.Description = descriptionOf(before)
		}
		in.Description = strings.TrimLeft(strings.TrimRight(in.Description, "\n")+"\n\n"+in.Append, "\n")
	}
	if change.TaskProperties, err = s.properties(ctx, to, in.tracking, in.particulars); err != nil {
		return change, nil, err
	}
	if change.Archived = in.Archived; !blank(in.Name) {
		change.Name = in.Name
	}
	if change.Watchers, _, err = s.peopleDelta(ctx, to.workspace, before.Watchers, in.Watch, in.Unwatch); err != nil {
		return change, nil, err
	}
	if change.Assignees, assigned, err = s.peopleDelta(ctx, to.workspace, before.Assignees, in.Assign, in.Unassign); err != nil {
		return change, nil, err
	}
	return change, assigned, clearProperties(&change, in.Clear)
}

func nullables(change *api.TaskChange) map[string]**api.OrNull {
	return map[string]**api.OrNull{"priority": &change.Priority, "start_date": &change.Start, "due_date": &change.Due, "estimate_minutes": &change.Estimate}
}

// isProperty tells the names in clear that are ClickUp's own from those of custom fields.
func isProperty(name string) bool {
	return name == "description" || nullables(&api.TaskChange{})[name] != nil
}

func clearProperties(change *api.TaskChange, names []string) error {
	for _, name := range names {
		switch property := nullables(change)[name]; {
		case property != nil && (*property == nil || **property == 0):
			*property = new(api.OrNull)
		case name == "description" && change.Markdown == "":
			change.Plain = " "
		case isProperty(name):
			return invalid("%s cannot be both set and cleared.", name)
		}
	}
	return nil
}

// peopleDelta looks for those to remove among the current people first, since they may have left the workspace.
func (s *session) peopleDelta(ctx context.Context, workspace api.ID, current []api.User, add, remove []string) (*api.Delta[json.Number], []api.ID, error) {
	added, err := s.people(ctx, workspace, add)
	if err != nil || len(add)+len(remove) == 0 {
		return nil, nil, err
	}
	removed, err := tryEach(remove, func(reference string) (api.ID, error) {
		user, err := pick("person", reference, current, personHandle)
		if err != nil || strings.EqualFold(reference, "me") {
			user, err = s.person(ctx, workspace, reference)
		}
		if err == nil && slices.Contains(added, user.ID) {
			err = invalid("%s cannot be both added and removed.", user.Label())
		}
		return user.ID, err
	})
	return &api.Delta[json.Number]{Add: each(added, api.ID.Number), Remove: each(removed, api.ID.Number)}, added, err
}

func (s *session) tagParts(task api.ID, add, remove []string) (parts []part, _ error) {
	tags, err := tagNames(slices.Concat(add, remove))
	for i, tag := range tags {
		verb, removing := "add", i >= len(add)
		if removing {
			if verb = "remove"; slices.Contains(tags[:len(add)], tag) {
				return nil, invalid("The tag %q cannot be both added and removed.", tag)
			}
		}
		parts = append(parts, part{verb + " tag " + tag, func(ctx context.Context) error { return s.api.TagTask(ctx, task, tag, removing) }})
	}
	return parts, err
}
