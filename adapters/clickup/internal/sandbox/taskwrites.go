package sandbox

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"
)

// taskInput is what creating and updating have in common. Decoding it over a task's current values leaves the rest as they are.
type taskInput struct {
	Name, Status, Parent string
	Description          *string
	Markdown             *string `json:"markdown_content"`
	Archived             bool
	Points               float64
	Kind                 int64 `json:"custom_item_id"`
	// These can be cleared with null.
	Priority   *int64
	Estimate   *int64 `json:"time_estimate"`
	Start      *int64 `json:"start_date"`
	Due        *int64 `json:"due_date"`
	StartTimed *bool  `json:"start_date_time"`
	DueTimed   *bool  `json:"due_date_time"`
}

// applyTask changes a task unless it returns a reason not to.
func (c *call) applyTask(t *task) (refusal string) {
	in := taskInput{
		Name: t.name, Status: t.status, Archived: t.archived, Points: t.points, Kind: t.kind,
		Priority: new(t.priority), Estimate: new(t.estimate), Start: new(t.start), Due: new(t.due),
	}
	value := func(n *int64) int64 { return *cmp.Or(n, new(int64)) }
	decoded := c.decode(&in)
	parent, status := c.task(in.Parent), strings.ToLower(in.Status)
	switch {
	case !decoded || value(in.Priority) < 0 || value(in.Priority) > 4:
		return "Input invalid"
	case in.Name == "":
		return "Task name invalid"
	case !slices.Contains(t.list.workflow().statuses, status):
		return "Status not found"
	case in.Parent != "" && (parent == nil || parent.list != t.list || parent.isUnder(t)):
		return "Parent not child of list"
	}
	t.name, t.archived, t.points, t.kind, t.parent, t.updated = in.Name, in.Archived, in.Points, in.Kind, cmp.Or(parent, t.parent), now()
	t.priority, t.estimate = value(in.Priority), value(in.Estimate)
	if value(in.Start) != t.start {
		t.start = c.storedDate(value(in.Start), in.StartTimed != nil && *in.StartTimed)
	}
	if value(in.Due) != t.due {
		t.due = c.storedDate(value(in.Due), in.DueTimed != nil && *in.DueTimed)
	}
	if text := cmp.Or(in.Markdown, in.Description); text != nil && *text != "" { // it takes a space to clear it
		t.markdown = *text
	}
	if status != t.status {
		t.enter(status, now())
	}
	return ""
}

func (t *task) isUnder(other *task) bool { return t == other || t != nil && t.parent.isUnder(other) }

// storedDate moves a date that has no time to 04:00 of that day in the user's zone.
func (a *account) storedDate(millis int64, timed bool) int64 {
	zone, err := time.LoadLocation(a.me.zone)
	if millis == 0 || timed || err != nil {
		return millis
	}
	year, month, day := time.UnixMilli(millis).In(zone).Date()
	return time.Date(year, month, day, 4, 0, 0, 0, zone).UnixMilli()
}

func (c *call) createTask(home *place) any {
	var in struct {
		Assignees []int64
		Tags      []string
		Fields    []fieldInput `json:"custom_fields"`
	}
	if !c.decode(&in) {
		return invalid("Input invalid")
	}
	t := &task{list: home, status: home.workflow().statuses[0]}
	if refusal := c.applyTask(t); refusal != "" {
		return invalid(refusal)
	}
	t.visits = nil
	c.addTask(t)
	t.assignees = c.applyDelta(nil, delta[int64]{Add: in.Assignees})
	for _, tag := range in.Tags {
		t.tag(tag, true)
	}
	for _, value := range in.Fields {
		c.storeValue(t, value) // one that is refused is left out, without a word
	}
	return c.renderTask(t)
}

// delta is how a set is changed. ClickUp ignores a plain array in its place.
type delta[T any] struct{ Add, Rem []T }

// applyDelta passes over a guest, who has no access to any list.
func (a *account) applyDelta(people []*person, change delta[int64]) []*person {
	for i, id := range slices.Concat(change.Add, change.Rem) {
		if p := a.person(id); p != nil && p.role != "guest" {
			people = toggle(people, p, i < len(change.Add))
		}
	}
	return people
}

// updateTask ignores tags and custom fields, as ClickUp does.
func (c *call) updateTask(t *task) any {
	if refusal := c.applyTask(t); refusal != "" {
		return invalid(refusal)
	}
	var in struct{ Assignees, Watchers delta[int64] }
	_ = json.Unmarshal(c.body, &in) // what does not fit is ignored
	t.assignees, t.watchers = c.applyDelta(t.assignees, in.Assignees), c.applyDelta(t.watchers, in.Watchers)
	return c.renderTask(t)
}

func (t *task) tag(name string, present bool) {
	name = strings.ToLower(name)
	t.tags = toggle(t.tags, name, present)
	if home := t.list.within(space); present && !slices.Contains(home.tags, name) {
		home.tags = append(home.tags, name)
	}
}

// adding tells the two methods of a route that both adds and removes.
func (c *call) adding() bool { return c.Method == http.MethodPost }

func (c *call) tagTask(t *task) any {
	t.tag(c.PathValue("tag"), c.adding())
	return object{}
}

func (c *call) moveTask(t *task) any {
	var in struct {
		Mappings []map[string]string `json:"status_mappings"`
	}
	to, status := c.place(list, c.PathValue(list)), t.status
	if to == nil || !c.decode(&in) || to.within(team).id != c.PathValue(team) || to.within(team) != t.list.within(team) {
		return notFound
	}
	for _, mapping := range in.Mappings {
		for _, name := range to.workflow().statuses {
			if mapping["source_status_id"] == t.list.statusID(t.status) && mapping["destination_status_id"] == to.statusID(name) {
				status = name
			}
		}
	}
	if !slices.Contains(to.workflow().statuses, status) {
		return invalid("Status mappings are required")
	}
	for _, moved := range where(c.tasks, func(other *task) bool { return other.isUnder(t) }) {
		if moved.list = to; moved == t || !slices.Contains(to.workflow().statuses, moved.status) {
			moved.enter(status, now())
		}
	}
	t.parent = nil
	return object{"data": object{"task_id": t.id, "new_list_id": to.id}}
}

func (c *call) mergeTasks(t *task) any {
	var in struct {
		Sources []string `json:"source_task_ids"`
	}
	if !c.decode(&in) || len(in.Sources) == 0 {
		return invalid("Source tasks are required")
	}
	sources := each(in.Sources, c.task)
	if slices.ContainsFunc(sources, func(source *task) bool { return source == nil || t.isUnder(source) }) {
		return noAccess
	}
	for _, source := range sources {
		t.markdown = strings.TrimSpace(t.markdown + "\n\n" + source.markdown)
		c.removeTask(source)
	}
	return reply{status: http.StatusOK}
}
