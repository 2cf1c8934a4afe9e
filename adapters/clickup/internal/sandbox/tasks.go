package sandbox

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

type task struct {
	id, customID, name, markdown, status string
	list                                 *place
	otherLists                           []*place
	parent                               *task
	creator                              *person
	assignees, watchers                  []*person
	tags                                 []string
	archived                             bool
	points                               float64
	priority, kind, estimate             int64
	start, due, created, updated, done   int64
	// values holds custom field values as they were written, by field id.
	values           map[string]any
	checklists       []*checklist
	attachments      []object
	waitingOn, links []*task
	// visits are the statuses that the task has had, the current one last.
	visits []visit
}

// addTask fills in what every task has, and stores it.
func (a *account) addTask(t *task) *task {
	t.id = cmp.Or(t.id, "86n"+strconv.FormatInt(a.nextID(), 36))
	t.creator, t.watchers, t.values = a.me, []*person{a.me}, map[string]any{}
	t.created = cmp.Or(t.created, now())
	t.updated = t.created
	t.enter(cmp.Or(t.status, t.list.workflow().statuses[0]), t.created)
	a.tasks = append(a.tasks, t)
	return t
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

func (a *account) subtasks(parent *task) []*task {
	return where(a.tasks, func(t *task) bool { return t.parent == parent })
}

func (c *call) getTask(t *task) any {
	rendered := c.renderTask(t)
	rendered["attachments"] = append([]object{}, t.attachments...)
	if subtasks := c.subtasks(t); c.flag("include_subtasks") && len(subtasks) > 0 {
		rendered["subtasks"] = each(subtasks, c.renderTask)
	}
	return rendered
}

var (
	priorityNames = []string{"", "urgent", "high", "normal", "low"}
	withoutMarkup = strings.NewReplacer("**", "", "`", "")
)

func (c *call) renderTask(t *task) object {
	plain := withoutMarkup.Replace(t.markdown)
	rendered := object{
		"id": t.id, "custom_id": orNull(t.customID), "custom_item_id": t.kind, "name": t.name, "text_content": plain, "description": plain,
		"status":     t.list.renderStatuses()[slices.Index(t.list.workflow().statuses, t.status)],
		"orderindex": "1.00000000000000000000000000000000", "archived": t.archived, "points": orNull(t.points), "priority": nil, "parent": nil,
		"date_created": digits(t.created), "date_updated": digits(t.updated), "date_closed": digits(t.done), "date_done": digits(t.done),
		"start_date": digits(t.start), "due_date": digits(t.due), "time_estimate": orNull(t.estimate),
		"creator": t.creator.render(), "assignees": each(t.assignees, (*person).render), "watchers": each(t.watchers, (*person).render),
		"group_assignees": []object{}, "checklists": each(t.checklists, (*checklist).render), "custom_fields": c.renderValues(t),
		"tags": each(t.tags, func(tag string) object {
			return object{"name": tag, "tag_fg": "#ffffff", "tag_bg": "#7b68ee", "creator": c.me.id}
		}),
		"dependencies": c.renderDependencies(t), "linked_tasks": c.renderLinks(t), "locations": each(t.otherLists, (*place).reference),
		"team_id": t.list.within(team).id, "url": "https://app.clickup.com/t/" + t.id, "permission_level": "create",
		"list": t.list.reference(), "project": t.list.renderFolder(), "folder": t.list.renderFolder(), "space": object{"id": t.list.within(space).id},
		"sharing": object{
			"public": false, "public_share_expires_on": nil, "token": nil, "seo_optimized": false,
			"public_fields": []string{"assignees", "priority", "due_date", "content", "comments", "attachments", "customFields", "subtasks", "tags", "checklists", "coverimage"},
		},
	}
	if t.priority > 0 {
		rendered["priority"] = object{"id": digits(t.priority), "priority": priorityNames[t.priority], "color": "#f8ae00", "orderindex": digits(t.priority)}
	}
	if t.parent != nil {
		rendered["parent"] = t.parent.id
	}
	if c.flag("include_markdown_description") {
		rendered["markdown_description"] = t.markdown
	}
	return rendered
}

func (c *call) deleteTask(t *task) any {
	c.removeTask(t)
	return reply{status: http.StatusNoContent}
}

func (a *account) removeTask(gone *task) {
	for _, subtask := range a.subtasks(gone) {
		a.removeTask(subtask)
	}
	a.tasks = toggle(a.tasks, gone, false)
	for _, t := range a.tasks {
		t.waitingOn, t.links = toggle(t.waitingOn, gone, false), toggle(t.links, gone, false)
	}
}

// toggle puts a member in a set, or takes it out.
func toggle[T comparable](set []T, member T, present bool) []T {
	if set = where(set, func(other T) bool { return other != member }); present {
		return append(set, member)
	}
	return set
}
