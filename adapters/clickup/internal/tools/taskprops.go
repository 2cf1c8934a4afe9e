package tools

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
)

// priorities are in the order of ClickUp's numbers, which start at 1.
var priorities = []string{"urgent", "high", "normal", "low"}

// tracking holds the properties that creating, updating and updating in bulk all set.
type tracking struct {
	Status   string       `json:"status,omitempty"`
	Priority string       `json:"priority,omitempty" enum:"urgent,high,normal,low"`
	Start    string       `json:"start_date,omitempty"`
	Due      string       `json:"due_date,omitempty" jsonschema:"ISO 8601 date or time, in the user's zone unless it has an offset."`
	Fields   []fieldEntry `json:"fields,omitempty" max:"20" jsonschema:"Custom fields; see clickup_field_list."`
}

// particulars holds the properties that are set on one task at a time.
type particulars struct {
	Description string   `json:"description,omitempty" jsonschema:"Markdown."`
	Parent      string   `json:"parent,omitempty" jsonschema:"Makes it a subtask of this task, which must be in the same list."`
	Type        string   `json:"type,omitempty" jsonschema:"Task type, such as Milestone."`
	Estimate    int64    `json:"estimate_minutes,omitempty" min:"0" max:"5000000"`
	Points      *float64 `json:"points,omitempty" min:"0"`
}

// target is where a task is, or will be. A new task's workspace may be unknown.
type target struct {
	clock
	workspace, list api.ID
}

// properties resolves what both creating and updating send in their first request.
func (s *session) properties(ctx context.Context, to target, t tracking, p particulars) (out api.TaskProperties, err error) {
	out.Points = p.Points
	if !blank(p.Description) {
		out.Markdown = p.Description
	}
	if t.Priority != "" {
		out.Priority = new(api.OrNull(slices.Index(priorities, t.Priority) + 1))
	}
	if p.Estimate > 0 {
		out.Estimate = new(api.OrNull(p.Estimate * millisPerMinute))
	}
	if out.Start, out.StartTimed, err = to.taskDate("start_date", t.Start); err != nil {
		return out, err
	}
	if out.Due, out.DueTimed, err = to.taskDate("due_date", t.Due); err != nil {
		return out, err
	}
	if !blank(t.Status) {
		status, err := s.status(ctx, to.list, t.Status)
		if out.Status = status.Name; err != nil {
			return out, err
		}
	}
	if !blank(p.Type) {
		if out.Type, err = s.taskType(ctx, to.workspace, p.Type); err != nil {
			return out, err
		}
	}
	if !blank(p.Parent) {
		out.Parent, err = s.taskID(ctx, p.Parent)
	}
	return out, err
}

func (c clock) taskDate(argument, text string) (*api.OrNull, *bool, error) {
	at, err := c.parse(argument, text, allDay)
	if at.millis == 0 {
		return nil, nil, err
	}
	return new(api.OrNull(at.millis)), &at.timed, nil
}

func statusHandle(status api.Status) handle { return handle{name: status.Name} }

// status resolves a name among the statuses of a list.
func (s *session) status(ctx context.Context, list api.ID, name string) (api.Status, error) {
	return lookUp(s, func(clickup api.Client) (api.Status, error) {
		found, err := clickup.List(ctx, list)
		if err != nil {
			return api.Status{}, err
		}
		return pick("status", name, found.Statuses, statusHandle)
	})
}

func (s *session) taskType(ctx context.Context, in api.ID, name string) (*api.Int, error) {
	workspace, err := s.workspace(ctx, string(in))
	if err != nil {
		return nil, err
	}
	return lookUp(s, func(clickup api.Client) (*api.Int, error) {
		types, err := clickup.TaskTypes(ctx, workspace.ID)
		if err != nil {
			return nil, err
		}
		found, err := pick("task type", name, types, named)
		if err != nil {
			return nil, err
		}
		id, err := strconv.ParseInt(string(found.ID), 10, 64)
		return new(api.Int(id)), err
	})
}

// tagNames puts tags in lower case, as ClickUp keeps them, and refuses one that could never be removed again.
func tagNames(tags []string) ([]string, error) {
	return tryEach(tags, func(tag string) (string, error) {
		tag = strings.ToLower(strings.TrimSpace(tag))
		return tag, api.CheckTag(tag)
	})
}

// dropped warns of what ClickUp accepted and then did not store, as it does with a person who cannot see the list.
func (p *progress) dropped(stored api.Task, assignees []api.ID, fields []api.FieldValue) {
	for _, id := range assignees {
		if !slices.ContainsFunc(stored.Assignees, func(u api.User) bool { return u.ID == id }) {
			p.warn("ClickUp did not assign person " + string(id) + ", who may lack access to the list.")
		}
	}
	for _, value := range fields {
		if !slices.ContainsFunc(stored.Fields, func(f api.Field) bool { return f.ID == value.Field && !f.Empty() }) {
			p.warn("ClickUp did not store field " + string(value.Field) + ", which may not apply to this task type.")
		}
	}
}
