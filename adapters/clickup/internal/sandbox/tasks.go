package sandbox

import "fmt"

type task struct {
	id, customID, name, markdown string
	list                         *place
}

// task returns nil if no task has that real id.
func (a *account) task(id string) *task {
	return first(a.tasks, func(t *task) bool { return t.id == id })
}

// onTask serves a route with a {task} wildcard, which is a custom id only if both query flags say so.
func onTask(handle func(*call, *task) any) handler {
	return func(c *call) any {
		id := c.PathValue("task")
		t := c.task(id)
		if c.flag("custom_task_ids") {
			t = first(c.tasks, func(t *task) bool { return t.customID == id && t.list.within(team).id == c.param("team_id") })
		}
		if t == nil {
			return noAccess
		}
		return handle(c, t)
	}
}

func (t *task) render(c *call) object {
	rendered := object{"id": t.id, "name": t.name, "description": t.markdown, "status": object{"status": "to do"},
		"team_id": t.list.within(team).id, "date_created": digits(now()), "url": "https://app.clickup.com/t/" + t.id}
	if c.flag("include_markdown_description") {
		rendered["markdown_description"] = t.markdown
	}
	return rendered
}

func (c *call) getTask(t *task) any { return t.render(c) }

func (c *call) createTask() any {
	var in struct {
		Name     string
		Markdown string `json:"markdown_content"`
	}
	if first(c.places, func(p *place) bool { return p.kind == list && p.id == c.PathValue(list) }) == nil {
		return noAccess
	}
	if !c.decode(&in) || in.Name == "" {
		return invalid("Task name invalid")
	}
	t := &task{id: fmt.Sprint("86n", c.nextID()), name: in.Name, markdown: in.Markdown, list: c.place(list, c.PathValue(list))}
	c.tasks = append(c.tasks, t)
	return t.render(c)
}
