package sandbox

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
)

const tasksPerPage = 100

var taskOrders = map[string]func(*task) int64{
	"":         func(t *task) int64 { return t.created },
	"created":  func(t *task) int64 { return t.created },
	"updated":  func(t *task) int64 { return t.updated },
	"due_date": func(t *task) int64 { return t.due },
}

// listTasks serves both a list and a workspace. It ignores limit, and gives no total.
func (c *call) listTasks(p *place) any {
	var conditions []fieldCondition
	order, known := taskOrders[c.param("order_by")]
	if !known || json.Unmarshal([]byte(cmp.Or(c.param("custom_fields"), "[]")), &conditions) != nil {
		return reply{http.StatusInternalServerError, problem{"Internal server error", "ITEMV2_003"}}
	}
	found := where(c.tasks, func(t *task) bool {
		here := t.list.within(p.kind) == p || c.flag("include_timl") && slices.Contains(t.otherLists, p)
		return here && c.shows(t) && c.selects(t) && c.inPeriod(t) && !slices.ContainsFunc(conditions, func(f fieldCondition) bool { return !f.holds(t) })
	})
	slices.SortStableFunc(found, func(a, b *task) int { return cmp.Compare(order(a), order(b)) })
	if !c.flag("reverse") {
		slices.Reverse(found)
	}
	page, _ := strconv.ParseUint(c.param("page"), 10, 20)
	found = found[min(int(page)*tasksPerPage, len(found)):]
	return object{"tasks": each(found[:min(tasksPerPage, len(found))], c.renderTask), "last_page": len(found) <= tasksPerPage}
}

// shows hides what ClickUp hides unless it is asked for.
func (c *call) shows(t *task) bool {
	return (t.done == 0 || c.flag("include_closed")) && (t.parent == nil || c.flag("subtasks")) && t.archived == c.flag("archived")
}

func (c *call) selects(t *task) bool {
	query := c.URL.Query()
	for name, has := range map[string][]string{
		"statuses[]": {t.status}, "tags[]": t.tags, "parent": {cmp.Or(t.parent, &task{}).id},
		"assignees[]": each(t.assignees, func(p *person) string { return strconv.FormatInt(p.id, 10) }),
		"list_ids[]":  {t.list.id}, "project_ids[]": {cmp.Or(t.list.within(folder), &place{}).id}, "space_ids[]": {t.list.within(space).id},
	} {
		if wanted := query[name]; len(wanted) > 0 && !overlap(wanted, has) {
			return false
		}
	}
	return true
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(item string) bool { return slices.Contains(b, item) })
}

func (c *call) inPeriod(t *task) bool {
	query := c.URL.Query()
	for name, at := range map[string]int64{"due_date": t.due, "date_created": t.created, "date_updated": t.updated, "date_done": t.done} {
		if after, err := strconv.ParseInt(query.Get(name+"_gt"), 10, 64); err == nil && at <= after {
			return false
		}
		if before, err := strconv.ParseInt(query.Get(name+"_lt"), 10, 64); err == nil && (at == 0 || at >= before) {
			return false
		}
	}
	return true
}
