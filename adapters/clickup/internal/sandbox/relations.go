package sandbox

import (
	"cmp"
	"slices"
	"strconv"
)

func (a *account) renderDependencies(t *task) []object {
	rendered := []object{}
	for _, waiting := range a.tasks {
		for _, on := range waiting.waitingOn {
			if waiting == t || on == t { // the type is 1 in both directions
				rendered = append(rendered, object{"task_id": waiting.id, "depends_on": on.id, "type": 1, "userid": digits(a.me.id)})
			}
		}
	}
	return rendered
}

func (a *account) renderLinks(t *task) []object {
	rendered := []object{}
	for _, from := range a.tasks {
		for _, to := range from.links {
			if from == t || to == t {
				rendered = append(rendered, object{"task_id": from.id, "link_id": to.id, "userid": digits(a.me.id)})
			}
		}
	}
	return rendered
}

func (c *call) setDependency(t *task) any {
	var in map[string]string
	if c.adding() && !c.decode(&in) {
		return invalid("Input invalid")
	}
	on := c.task(cmp.Or(in["depends_on"], c.param("depends_on")))
	switch {
	case on == nil:
		return noAccess
	case c.adding() && slices.Contains(on.waitingOn, t):
		return invalid("Dependency would be circular")
	}
	t.waitingOn = toggle(t.waitingOn, on, c.adding())
	return object{}
}

func (c *call) setLink(t *task) any {
	other := c.task(c.PathValue("other"))
	if other == nil {
		return noAccess
	}
	t.links, other.links = toggle(t.links, other, c.adding()), toggle(other.links, t, false)
	return object{"task": c.renderTask(t)}
}

func (c *call) setOtherList(p *place) any {
	t := c.task(c.PathValue("task"))
	switch {
	case t == nil:
		return noAccess
	case p == t.list:
		return invalid("That is the task's home list")
	}
	t.otherLists = toggle(t.otherLists, p, c.adding())
	return object{}
}

type visit struct {
	status string
	since  int64
}

func (t *task) enter(status string, at int64) {
	t.status, t.done, t.visits = status, 0, append(t.visits, visit{status, at})
	if all := t.list.workflow().statuses; status == all[len(all)-1] {
		t.done = at
	}
}

func (t *task) renderStatusTimes() object {
	var history []object
	for i, v := range t.visits {
		until := now()
		if i+1 < len(t.visits) {
			until = t.visits[i+1].since
		}
		history = append(history, object{"status": v.status, "total_time": object{"by_minute": (until - v.since) / 60_000, "since": strconv.FormatInt(v.since, 10)}})
	}
	return object{"current_status": history[len(history)-1], "status_history": history}
}

func (c *call) listStatusTimes() any {
	ids, times := c.URL.Query()["task_ids"], object{}
	if len(ids) < 2 || len(ids) > 100 {
		return invalid("Between 2 and 100 task ids are required")
	}
	for _, id := range ids {
		if t := c.task(id); t != nil {
			times[id] = t.renderStatusTimes()
		}
	}
	return times
}
