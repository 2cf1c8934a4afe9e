package clickup_test

import (
	"net/http"
	"testing"
)

func TestTaskRelate(t *testing.T) {
	r := start(t)
	for relation, seenFromOther := range map[string]string{"waiting_on": "blocking", "blocking": "waiting_on", "linked_to": "linked_to"} {
		r.want(r.call("task_relate", `{"task_id":"DEV-1","relation":%q,"other_id":"DEV-2"}`, relation), fields{relation: "86a0002"})
		r.want(r.task("86a0002"), fields{seenFromOther: "86a0001"})
		r.want(r.call("task_relate", `{"task_id":"86a0002","relation":%q,"other_id":"86a0001","remove":true}`, seenFromOther), fields{seenFromOther: ""})
		r.want(r.task("86a0001"), fields{relation: ""})
	}
	r.refuses("task_relate", `{"task_id":"DEV-1","relation":"blocking","other_id":"86a0001"}`, "itself")

	r.want(r.call("task_relate", `{"task_id":"DEV-1","relation":"also_in_list","other_id":902}`), fields{"also_in_list.name": "Backlog"})
	r.want(r.call("task_list", `{"list_id":"902"}`), fields{"items.id": "86a0001", "items.list.name": "Sprint"})
	r.want(r.call("task_relate", `{"task_id":"DEV-1","relation":"also_in_list","other_id":902,"remove":true}`), fields{"also_in_list": ""})
}

func TestTaskMove(t *testing.T) {
	r := start(t)
	r.want(r.call("task_move", `{"task_id":"DEV-1","list_id":"Bugs"}`), fields{"list.name": "Bugs", "status": "in progress", "warning": ""})
	r.refuses("task_move", `{"task_id":"DEV-2","list_id":"904"}`, `no status "to do"`, "idea; published")
	r.refuses("task_move", `{"task_id":"DEV-2","list_id":"904","status":"draft"}`, "idea; published")
	r.call("task_move", `{"task_id":"DEV-2","list_id":"904","status":"Idea"}`)
	r.want(r.task("86a0002"), fields{"list.id": "904", "status": "idea"})

	r.intercept("PUT .*/home_list/", answer(http.StatusOK, `{}`))
	r.want(r.call("task_move", `{"task_id":"86a0004","list_id":"902"}`), fields{"list.id": "901", "warning": "ClickUp accepted the move, but…"})
}

func TestTaskMerge(t *testing.T) {
	r := start(t)
	r.refuses("task_merge", `{"task_id":"86a0002","source_ids":["86a0005","DEV-2"]}`, "itself")
	r.want(r.call("task_merge", `{"task_id":"DEV-2","source_ids":["DEV-1","86a0005"]}`), fields{"id": "86a0002", "description": "The button…"})
	r.want(r.call("task_list", `{}`), fields{"items.id": "86a0002"})
}

func TestStatusTime(t *testing.T) {
	r := start(t)
	r.want(r.call("statustime_get", `{"task_ids":["DEV-1","86a0001"]}`), fields{"tasks.status": "in progress", "tasks.minutes.to do": "90"})
	r.want(r.call("statustime_get", `{"task_ids":["86a0005","86a9999","86a0001"]}`), fields{"tasks.status": "reported|in progress", "not_found": "86a9999"})
}

func TestFieldList(t *testing.T) {
	r := start(t)
	r.want(r.call("field_list", `{"list_id":"903"}`), fields{"fields.name": "Severity|Platforms|…", "fields.options": "Minor|Major|Critical|Web|iOS|Android"})
	r.want(r.call("field_list", `{"folder_id":"801"}`), fields{"fields.type": "drop_down"})
	r.want(r.call("field_list", `{"space_id":"702"}`), fields{"fields": ""})
	r.want(r.call("field_list", `{}`), fields{"task_types.name": "Task|Milestone|Incident"})
}
