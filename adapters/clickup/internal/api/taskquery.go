package api

import (
	"encoding/json"
	"net/url"
	"strconv"
)

const tasksPerPage = 100

// TaskFilter selects tasks. It needs a workspace or, for the only query that can show archived tasks, a list alone.
type TaskFilter struct {
	Workspace, Space, Folder, List, Parent ID

	Statuses, Tags []string
	Assignees      []ID
	Fields         []FieldTest
	// The bounds are exclusive, and zero is none.
	DueAfter, DueBefore, CreatedAfter, UpdatedAfter, DoneAfter Int

	Closed, Subtasks, Archived bool
	// OrderBy is created, updated or due_date.
	OrderBy string
	Reverse bool
}

// FieldTest is a condition on a custom field.
type FieldTest struct {
	Field    ID     `json:"field_id"`
	Operator string `json:"operator"`
	Value    any    `json:"value,omitempty"`
}

type taskPage struct {
	Tasks list[Task]
	Last  *bool `json:"last_page"`
}

// Tasks lists the tasks that pass a filter.
func (c Client) Tasks(f TaskFilter) Pages[Task] {
	query := f.query()
	from := at("/v2/list/{list_id}/task", f.List)
	if f.Workspace == "" {
		query.Set("include_timl", "true") // or tasks whose home is another list are left out
	} else {
		from = at("/v2/team/{workspace_id}/task", f.Workspace)
		for name, id := range map[string]ID{"space_ids[]": f.Space, "project_ids[]": f.Folder, "list_ids[]": f.List, "parent": f.Parent} {
			set(query, name, string(id))
		}
	}
	return numbered(c, from.with(query), func(page taskPage) ([]Task, bool) {
		if page.Last == nil {
			return page.Tasks, len(page.Tasks) < tasksPerPage
		}
		return page.Tasks, *page.Last
	})
}

func (f TaskFilter) query() url.Values {
	query := url.Values{"statuses[]": f.Statuses, "tags[]": f.Tags}
	for _, id := range f.Assignees {
		query.Add("assignees[]", string(id))
	}
	for name, bound := range map[string]Int{
		"due_date_gt": f.DueAfter, "due_date_lt": f.DueBefore,
		"date_created_gt": f.CreatedAfter, "date_updated_gt": f.UpdatedAfter, "date_done_gt": f.DoneAfter,
	} {
		if bound > 0 {
			query.Set(name, strconv.FormatInt(int64(bound), 10))
		}
	}
	for name, on := range map[string]bool{"include_closed": f.Closed, "subtasks": f.Subtasks, "archived": f.Archived, "reverse": f.Reverse} {
		if on {
			query.Set(name, "true")
		}
	}
	set(query, "order_by", f.OrderBy)
	if len(f.Fields) > 0 {
		tests, _ := json.Marshal(f.Fields) // the values are text, finite numbers, booleans and lists of them
		query.Set("custom_fields", string(tests))
	}
	return query
}
