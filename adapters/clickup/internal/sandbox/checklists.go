package sandbox

import (
	"cmp"
	"strconv"
)

type checklist struct {
	id, name string
	items    []*checklistItem
}

type checklistItem struct {
	id, name string
	resolved bool
	assignee *person
}

func (l *checklist) render() object {
	return object{"id": l.id, "name": l.name, "orderindex": 0, "items": each(l.items, func(item *checklistItem) object {
		return object{"id": item.id, "name": item.name, "resolved": item.resolved, "assignee": item.assignee.render(), "parent": nil, "children": []string{}}
	})}
}

func onChecklist(handle func(*call, *task, *checklist) any) handler {
	return func(c *call) any {
		for _, t := range c.tasks {
			if l := first(t.checklists, func(l *checklist) bool { return l.id == c.PathValue("checklist") }); l != nil {
				return handle(c, t, l)
			}
		}
		return noAccess
	}
}

func (c *call) createChecklist(t *task) any {
	var in struct{ Name string }
	if !c.decode(&in) || in.Name == "" {
		return invalid("Checklist name invalid")
	}
	l := &checklist{id: c.nextUUID(), name: in.Name}
	t.checklists = append(t.checklists, l)
	return object{"checklist": l.render()}
}

func (c *call) renameChecklist(_ *task, l *checklist) any {
	var in struct{ Name string }
	if !c.decode(&in) {
		return invalid("Checklist name invalid")
	}
	l.name = cmp.Or(in.Name, l.name)
	return object{}
}

func (*call) deleteChecklist(t *task, l *checklist) any {
	t.checklists = toggle(t.checklists, l, false)
	return object{}
}

func (c *call) addItem(_ *task, l *checklist) any {
	var in struct{ Name string }
	if !c.decode(&in) || in.Name == "" {
		return invalid("Item name invalid")
	}
	l.items = append(l.items, &checklistItem{id: c.nextUUID(), name: in.Name})
	return object{"checklist": l.render()}
}

func (c *call) item(l *checklist) *checklistItem {
	return first(l.items, func(item *checklistItem) bool { return item.id == c.PathValue("item") })
}

func (c *call) updateItem(_ *task, l *checklist) any {
	var in struct {
		Name, Assignee string
		Resolved       *bool
	}
	item := c.item(l)
	if item == nil || !c.decode(&in) {
		return invalid("Item invalid")
	}
	assignee, _ := strconv.ParseInt(in.Assignee, 10, 64)
	item.name, item.resolved, item.assignee = cmp.Or(in.Name, item.name), *cmp.Or(in.Resolved, &item.resolved), cmp.Or(c.person(assignee), item.assignee)
	return object{"checklist": l.render()}
}

func (c *call) deleteItem(_ *task, l *checklist) any {
	l.items = toggle(l.items, c.item(l), false)
	return object{}
}
