package clickup_test

import (
	"net/http"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestTaskRelate(t *testing.T) {
	r := start(t)
	for relation, seenFromOther := range map[string]string{"waiting_on": "blocking", "blocking": "waiting_on", "linked_to": "linked_to"} {
		r.Want(r.Call("task_relate", `{"task_id":"DEV-1","relation":%q,"other_id":"DEV-2"}`, relation), fields{relation: "86a0002"})
		r.Want(r.task("86a0002"), fields{seenFromOther: "86a0001"})
		r.Want(r.Call("task_relate", `{"task_id":"86a0002","relation":%q,"other_id":"86a0001","remove":true}`, seenFromOther), fields{seenFromOther: ""})
		r.Want(r.task("86a0001"), fields{relation: ""})
	}
	r.Refuses("task_relate", `{"task_id":"DEV-1","relation":"blocking","other_id":"86a0001"}`, "itself")

	r.Want(r.Call("task_relate", `{"task_id":"DEV-1","relation":"also_in_list","other_id":902}`), fields{"also_in_list.name": "Backlog"})
	r.Want(r.Call("task_list", `{"list_id":"902"}`), fields{"items.id": "86a0001", "items.list.name": "Sprint"})
	r.Want(r.Call("task_relate", `{"task_id":"DEV-1","relation":"also_in_list","other_id":902,"remove":true}`), fields{"also_in_list": ""})
}

func TestTaskMove(t *testing.T) {
	r := start(t)
	r.Want(r.Call("task_move", `{"task_id":"DEV-1","list_id":"Bugs"}`), fields{"list.name": "Bugs", "status": "in progress", "warning": ""})
	r.Refuses("task_move", `{"task_id":"DEV-2","list_id":"904"}`, `no status "to do"`, "idea; published")
	r.Refuses("task_move", `{"task_id":"DEV-2","list_id":"904","status":"draft"}`, "idea; published")
	r.Call("task_move", `{"task_id":"DEV-2","list_id":"904","status":"Idea"}`)
	r.Want(r.task("86a0002"), fields{"list.id": "904", "status": "idea"})

	r.Intercept("PUT .*/home_list/", testkit.Answer(http.StatusOK, `{}`))
	r.Want(r.Call("task_move", `{"task_id":"86a0004","list_id":"902"}`), fields{"list.id": "901", "warning": "ClickUp accepted the move, but…"})
}

func TestTaskMerge(t *testing.T) {
	r := start(t)
	r.Refuses("task_merge", `{"task_id":"86a0002","source_ids":["86a0005","DEV-2"]}`, "itself")
	r.Want(r.Call("task_merge", `{"task_id":"DEV-2","source_ids":["DEV-1","86a0005"]}`), fields{"id": "86a0002", "description": "The button…"})
	r.Want(r.Call("task_list", `{}`), fields{"items.id": "86a0002"})
}

func TestStatusTime(t *testing.T) {
	r := start(t)
	r.Want(r.Call("statustime_get", `{"task_ids":["DEV-1","86a0001"]}`), fields{"tasks.status": "in progress", "tasks.minutes.to do": "90"})
	r.Want(r.Call("statustime_get", `{"task_ids":["86a0005","86a9999","86a0001"]}`), fields{"tasks.status": "reported|in progress", "not_found": "86a9999"})
}

func TestFieldList(t *testing.T) {
	r := start(t)
	r.Want(r.Call("field_list", `{"list_id":"903"}`), fields{"fields.name": "Severity|Platforms|…", "fields.options": "Minor|Major|Critical|Web|iOS|Android"})
	r.Want(r.Call("field_list", `{"folder_id":"801"}`), fields{"fields.type": "drop_down"})
	r.Want(r.Call("field_list", `{"space_id":"702"}`), fields{"fields": ""})
	r.Want(r.Call("field_list", `{}`), fields{"task_types.name": "Task|Milestone|Incident"})
}
