package sandbox

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

const (
	// entryIDBase gives ids 19 digits, which a float64 cannot hold.
	entryIDBase = 4_700_000_000_000_000_000
	thirtyDays  = 30 * 24 * 60 * 60 * 1000
)

// timeEntry has no end while its timer runs.
type timeEntry struct {
	id, start, end int64
	workspace      *place
	task           *task
	user           *person
	description    string
	billable       bool
}

func (e *timeEntry) render() object {
	rendered := object{"id": digits(e.id), "wid": e.workspace.id, "user": e.user.render(), "billable": e.billable, "task": "0",
		"start": digits(e.start), "end": digits(e.end), "duration": digits(e.end - e.start), "description": e.description, "tags": []object{}}
	if e.task != nil {
		rendered["task"] = object{"id": e.task.id, "name": e.task.name}
	}
	return rendered
}

func (c *call) listEntries(workspace *place) any {
	date := func(name string, otherwise int64) int64 {
		n, _ := strconv.ParseInt(c.param(name), 10, 64) // anything else is ignored
		return cmp.Or(n, otherwise)
	}
	since, until := date("start_date", now()-thirtyDays), date("end_date", now())
	people := strings.Split(cmp.Or(c.param("assignee"), strconv.FormatInt(c.me.id, 10)), ",")
	filters := where([]string{"task", list, folder, space}, func(kind string) bool { return c.param(kind+"_id") != "" })
	if len(filters) > 1 {
		return invalid("Only one location filter may be given")
	}
	return object{"data": each(where(c.entries, func(e *timeEntry) bool {
		return e.workspace == workspace && since <= e.start && e.start <= until && slices.Contains(people, strconv.FormatInt(e.user.id, 10)) &&
			(len(filters) == 0 || e.isIn(filters[0], c.param(filters[0]+"_id")))
	}), (*timeEntry).render)}
}

func (e *timeEntry) isIn(kind, id string) bool {
	if e.task == nil {
		return false
	}
	p := e.task.list.within(kind)
	return p != nil && p.id == id || kind == "task" && e.task.id == id
}

// onEntry serves a route with an {entry} wildcard. An unknown entry is no error.
func onEntry(handle func(*call, *timeEntry) any) handler {
	return in(team, func(c *call, workspace *place) any {
		if e := first(c.entries, func(e *timeEntry) bool { return e.workspace == workspace && digits(e.id) == c.PathValue("entry") }); e != nil {
			return handle(c, e)
		}
		return object{"data": nil}
	})
}

func (c *call) getEntry(e *timeEntry) any { return object{"data": e.render()} }

func (c *call) timer(workspace *place) *timeEntry {
	return first(c.entries, func(e *timeEntry) bool { return e.workspace == workspace && e.user == c.me && e.end == 0 })
}

func (c *call) getTimer(workspace *place) any {
	if e := c.timer(workspace); e != nil {
		return c.getEntry(e)
	}
	return object{"data": nil}
}

func (c *call) stopTimer(workspace *place) any {
	e := c.timer(workspace)
	if e == nil {
		return object{"data": nil}
	}
	e.end = now()
	return c.getEntry(e)
}

func (c *call) startTimer(workspace *place) any {
	e := &timeEntry{id: entryIDBase + c.nextID(), start: now(), workspace: workspace, user: c.me}
	if refusal, ok := c.applyEntry(e); !ok {
		return refusal
	}
	c.stopTimer(workspace)
	c.entries = append(c.entries, e)
	return c.getEntry(e)
}

// createEntry answers with numbers where the other replies have strings.
func (c *call) createEntry(workspace *place) any {
	e := &timeEntry{id: entryIDBase + c.nextID(), workspace: workspace, user: c.me}
	if refusal, ok := c.applyEntry(e); !ok {
		return refusal
	}
	if e.start == 0 {
		return invalid("Start and duration are required")
	}
	c.entries = append(c.entries, e)
	rendered := e.render()
	rendered["id"], rendered["start"], rendered["duration"] = e.id, e.start, e.end-e.start
	return object{"data": rendered}
}

func (c *call) updateEntry(e *timeEntry) any {
	if refusal, ok := c.applyEntry(e); !ok {
		return refusal
	}
	return object{"data": []object{e.render()}}
}

func (c *call) deleteEntry(e *timeEntry) any {
	c.entries = where(c.entries, func(other *timeEntry) bool { return other != e })
	return object{"data": []object{e.render()}}
}

func (c *call) applyEntry(e *timeEntry) (refusal reply, ok bool) {
	in := struct {
		Task                 string `json:"tid"`
		Description          string
		Billable             bool
		Start, End, Duration int64
	}{Description: e.description, Billable: e.billable}
	if !c.decode(&in) || e.start != 0 && (in.Start == 0) != (in.End == 0) {
		return invalid("Start and end must be given together"), false
	}
	t := c.task(in.Task)
	if in.Task != "" && (t == nil || t.list.within(team) != e.workspace) {
		return noAccess, false
	}
	e.task, e.description, e.billable = cmp.Or(t, e.task), in.Description, in.Billable
	if in.Start != 0 {
		e.start, e.end = in.Start, cmp.Or(in.End, in.Start+in.Duration)
	}
	return reply{}, true
}
