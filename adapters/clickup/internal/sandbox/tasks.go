package sandbox

import "fmt"

type task struct{ id, name, markdown string }

func (t *task) render(c *call) object {
	rendered := object{"id": t.id, "name": t.name, "description": t.markdown, "status": object{"status": "to do"},
		"date_created": digits(now()), "url": "https://app.clickup.com/t/" + t.id}
	if c.flag("include_markdown_description") {
		rendered["markdown_description"] = t.markdown
	}
	return rendered
}

func (c *call) getTask() any {
	if t := first(c.tasks, func(t *task) bool { return t.id == c.PathValue("task") }); t != nil {
		return t.render(c)
	}
	return noAccess
}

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
	t := &task{id: fmt.Sprint("86n", c.nextID()), name: in.Name, markdown: in.Markdown}
	c.tasks = append(c.tasks, t)
	return t.render(c)
}
