package tools

import (
	"cmp"
	"html"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

// The most that one result shows of each.
const (
	descriptionBytes = 30_000
	echoBytes        = 2_000 // of a description, after a write
	maxSubtasks      = 100
)

// taskRow is a task as a line of a list.
type taskRow struct {
	api.Named
	CustomID  api.ID     `json:"custom_id,omitempty"`
	Status    string     `json:"status,omitempty"`
	Priority  string     `json:"priority,omitempty"`
	Assignees []string   `json:"assignees,omitempty"`
	Due       string     `json:"due_date,omitempty"`
	Tags      []string   `json:"tags,omitempty"`
	Parent    api.ID     `json:"parent,omitempty"`
	List      *api.Named `json:"list,omitempty"`
	Archived  bool       `json:"archived,omitempty"`
}

// taskRow names the task's list only if it is not the one that the reader has in mind.
func (c clock) taskRow(t api.Task, in api.ID) taskRow {
	row := taskRow{
		Named: t.Named, CustomID: t.CustomID, Status: t.Status.Name, Priority: t.Priority.Priority,
		Assignees: each(t.Assignees, api.User.Label), Due: c.date(t.Due), Parent: t.Parent, Archived: t.Archived,
	}
	for _, tag := range t.Tags {
		row.Tags = append(row.Tags, tag.Name)
	}
	if t.List.ID != in && t.List.ID != "" {
		row.List = &api.Named{ID: t.List.ID, Name: html.UnescapeString(t.List.Name)}
	}
	return row
}

// taskDetail is a task in full.
type taskDetail struct {
	taskRow
	Description string   `json:"description,omitempty"`
	MoreAt      int      `json:"next_description_offset,omitempty"`
	Start       string   `json:"start_date,omitempty"`
	Estimate    api.Int  `json:"estimate_minutes,omitempty"`
	Spent       api.Int  `json:"spent_minutes,omitempty"`
	Points      float64  `json:"points,omitempty"`
	Type        api.Int  `json:"type_id,omitempty"`
	Creator     string   `json:"creator,omitempty"`
	Watchers    []string `json:"watchers,omitempty"`
	Created     string   `json:"created,omitempty"`
	Updated     string   `json:"updated,omitempty"`
	Done        string   `json:"done,omitempty"`
	URL         string   `json:"url,omitempty"`
	relations
	Fields       []shownField `json:"fields,omitempty"`
	Checklists   []checklist  `json:"checklists,omitempty"`
	Attachments  []string     `json:"attachments,omitempty"`
	Subtasks     []taskRow    `json:"subtasks,omitempty"`
	MoreSubtasks int          `json:"subtasks_not_shown,omitempty"`
}

const millisPerMinute = 60_000

// taskDetail shows up to size bytes of the description, from an offset.
func (c clock) taskDetail(t api.Task, offset, size int) taskDetail {
	detail := taskDetail{
		taskRow: c.taskRow(t, ""), Start: c.date(t.Start), Estimate: t.Estimate / millisPerMinute, Spent: t.Spent / millisPerMinute,
		Points: t.Points, Type: t.Type, Creator: t.Creator.Label(), Watchers: each(t.Watchers, api.User.Label),
		Created: c.instant(t.Created), Updated: c.instant(t.Updated), Done: c.instant(t.Done), URL: t.URL,
		relations: relationsOf(t), Fields: c.fieldsOf(t), Checklists: each(t.Checklists, showChecklist),
		Attachments:  each(attachmentsOf(t), func(a api.Attachment) string { return a.Title }),
		MoreSubtasks: max(len(t.Subtasks)-maxSubtasks, 0),
	}
	detail.Description, detail.MoreAt = toolkit.Excerpt(descriptionOf(t), offset, size)
	for _, subtask := range t.Subtasks[:len(t.Subtasks)-detail.MoreSubtasks] {
		detail.Subtasks = append(detail.Subtasks, c.taskRow(subtask, t.List.ID))
	}
	return detail
}

// descriptionOf falls back on the plain text, which is all that the reply to a write has.
func descriptionOf(t api.Task) string {
	if text := cmp.Or(t.Markdown, t.Description); !blank(text) {
		return text
	}
	return ""
}
