package tools

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type taskQuery struct {
	inPlace
	Parent     string           `json:"parent,omitempty" jsonschema:"Only this task's subtasks."`
	Statuses   []string         `json:"statuses,omitempty" max:"20"`
	Assignees  []string         `json:"assignees,omitempty" max:"20" jsonschema:"Names, emails, ids or me."`
	Tags       []string         `json:"tags,omitempty" max:"20"`
	Priorities []string         `json:"priorities,omitempty" enum:"urgent,high,normal,low"`
	Fields     []fieldCondition `json:"fields,omitempty" max:"10" jsonschema:"Conditions on custom fields."`
	DueFrom    string           `json:"due_from,omitempty" jsonschema:"ISO 8601 date or time, or today. Bounds are inclusive."`
	DueTo      string           `json:"due_to,omitempty"`
	Created    string           `json:"created_since,omitempty"`
	Updated    string           `json:"updated_since,omitempty"`
	Done       string           `json:"done_since,omitempty"`
	Closed     bool             `json:"include_closed,omitempty"`
	TopLevel   bool             `json:"exclude_subtasks,omitempty"`
	Archived   bool             `json:"archived,omitempty" jsonschema:"Needs list_id."`
	OrderBy    string           `json:"order_by,omitempty" enum:"created,updated,due_date"`
	Reverse    bool             `json:"reverse,omitempty"`
	paging
}

func taskList() tool {
	type output struct {
		pager.Page[taskRow]
		Note string `json:"note,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_task_list", Title: "List tasks", Effect: toolkit.Reads,
		Description: "Open tasks in a list, folder, space or workspace, newest first. All filters must hold, each for any of its values. " +
			"More may match while there is a next_cursor. To find words, use clickup_workspace_search.",
	}, func(ctx context.Context, s *session, in taskQuery) (out output, _ error) {
		clock, err := s.clock(ctx)
		if err != nil {
			return out, err
		}
		filter, err := s.taskFilter(ctx, clock, in)
		if err != nil {
			return out, err
		}
		source := pager.Of(s.api.Tasks(filter), func(t api.Task) taskRow { return clock.taskRow(t, filter.List) })
		if len(in.Priorities) > 0 {
			source.Terms = fmt.Sprint(in.Priorities)
			source.Match = func(t api.Task) bool { return slices.Contains(in.Priorities, t.Priority.Priority) }
		}
		out.Page, err = source.Page(ctx, in.Cursor, in.limit())
		if len(out.Items) == 0 && (len(in.Tags) > 0 || len(in.Statuses) > 0 && filter.List == "") {
			out.Note = "A misspelled status or tag also matches nothing. clickup_list_get shows a list's own."
		}
		return out, err
	})
}

func (s *session) taskFilter(ctx context.Context, clock clock, in taskQuery) (api.TaskFilter, error) {
	f, err := s.taskScope(ctx, in)
	if err != nil {
		return f, err
	}
	// Someone who asks for a closed status, or for what was done, means closed tasks too.
	f.Closed = in.Closed || len(in.Statuses) > 0 || !blank(in.Done)
	f.Subtasks, f.Archived, f.OrderBy, f.Reverse = !in.TopLevel || f.Parent != "", in.Archived, in.OrderBy, in.Reverse
	f.Tags = each(in.Tags, func(tag string) string { return strings.ToLower(strings.TrimSpace(tag)) })
	if err := clock.bound(&f, in); err != nil {
		return f, err
	}
	if f.Assignees, err = s.people(ctx, f.Workspace, in.Assignees); err != nil {
		return f, err
	}
	f.Statuses, err = tryEach(in.Statuses, func(name string) (string, error) {
		if f.List == "" {
			return fold(name), nil
		}
		status, err := s.status(ctx, f.List, name)
		return status.Name, err
	})
	if err != nil {
		return f, err
	}
	scope := api.FieldScope{Workspace: f.Workspace, Space: f.Space, Folder: f.Folder, List: f.List}
	f.Fields, err = tryEach(in.Fields, func(condition fieldCondition) (api.FieldTest, error) {
		return lookUp(s, func(clickup api.Client) (api.FieldTest, error) {
			field, err := findField(ctx, clickup, scope, condition.Field)
			if err != nil {
				return api.FieldTest{}, err
			}
			return s.fieldTest(ctx, target{clock, f.Workspace, f.List}, field, condition)
		})
	})
	return f, err
}

// taskScope leaves the workspace out when a list alone says where to look.
func (s *session) taskScope(ctx context.Context, in taskQuery) (api.TaskFilter, error) {
	at, err := s.site(ctx, in.Space, in.Folder, in.List)
	f := api.TaskFilter{Space: at.space, Folder: at.folder, List: at.list}
	switch {
	case err != nil:
		return f, err
	case f.List != "" && blank(in.Parent):
		return f, nil
	case in.Archived:
		return f, invalid("ClickUp shows archived tasks only by list. Give list_id, and no parent.")
	case !blank(in.Parent):
		parent, err := s.task(ctx, in.Parent)
		f.Workspace, f.Parent = parent.Workspace, parent.ID
		return f, err
	}
	workspace, err := s.workspace(ctx, in.Workspace)
	f.Workspace = workspace.ID
	return f, err
}

// bound turns inclusive dates into ClickUp's exclusive ones.
func (c clock) bound(f *api.TaskFilter, in taskQuery) error {
	for _, from := range []struct {
		argument, text string
		after          *api.Int
	}{
		{"due_from", in.DueFrom, &f.DueAfter}, {"created_since", in.Created, &f.CreatedAfter},
		{"updated_since", in.Updated, &f.UpdatedAfter}, {"done_since", in.Done, &f.DoneAfter},
	} {
		at, err := c.parse(from.argument, from.text, startOfDay)
		if err != nil {
			return err
		}
		*from.after = max(at.millis-1, 0)
	}
	end, err := c.parse("due_to", in.DueTo, endOfDay)
	if f.DueBefore = end.millis; end.timed {
		f.DueBefore++
	}
	if f.DueBefore != 0 && f.DueBefore <= f.DueAfter+1 {
		return invalid("due_to is before due_from.")
	}
	return err
}
