package openphone_test

import (
	"net/http"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestTaskLifeCycle(t *testing.T) {
	r := start(t)
	conversation := r.sample().conversation
	want := fields{
		"title": "Quote", "description": "200 boxes", "status": "open", "due_date": "2030-01-02T12:00:00Z",
		"assignee_id": "USalice1", "conversation_id": conversation,
	}
	id := r.Want(r.Call("task_create", `{"conversation_id":%q,"title":"Quote","description":"200 boxes","due_date":"2030-01-02","assignee":"Alice Sample"}`, conversation), want).Get("id")
	for _, c := range []struct{ edit, field, value string }{
		{`"title":"Order","description":"","assignee":""`, "title", "Order"},
		{`"description":"300 boxes"`, "description", "300 boxes"},
		{`"due_date":"2030-01-03T09:00-08:00"`, "due_date", "2030-01-03T17:00:00Z"},
		{`"assignee":"carol@example.com"`, "assignee_id", "USalice2"},
		{`"status":"completed"`, "status", "completed"},
		{`"status":"open"`, "status", "open"},
		{`"clear":["due_date"]`, "due_date", ""},
		{`"clear":["assignee"]`, "assignee_id", ""},
		{`"clear":["description","assignee"]`, "description", ""},
	} {
		want[c.field] = c.value
		r.Want(r.Call("task_update", `{"task_id":%q,%s}`, id, c.edit), want)
		r.Want(r.Call("task_list", `{"limit":1}`), fields{"items.id": id, "items." + c.field: c.value})
	}
	r.Want(r.Call("task_update", `{"task_id":%q,"status":"deleted"}`, id), fields{"status": "deleted", "title": "Order"})
	r.Want(r.Call("task_list", `{}`), fields{"items.title": "Call Dana back"})
}

func TestTaskFilters(t *testing.T) {
	r := start(t)
	var other string
	r.alice(func(w *sandbox.Workspace) {
		other = w.Conversations[1].ID
		w.AddTask(&sandbox.Task{Title: "Done", ConversationID: other}).Status = "completed"
	})
	for arguments, titles := range map[string]string{
		`{}`: "Done|Call Dana back", `{"status":"open"}`: "Call Dana back", `{"assignee":"carol"}`: "Call Dana back",
		`{"conversation_id":"` + other + `"}`: "Done", `{"status":"completed","assignee":"USalice2"}`: "",
	} {
		r.Want(r.Call("task_list", "%s", arguments), fields{"items.title": titles})
	}
}

func TestTaskFailures(t *testing.T) {
	r := start(t)
	ids := r.sample()
	create, update := `{"conversation_id":"`+ids.conversation+`",`, `{"task_id":"`+ids.task+`",`
	r.Refuses("task_create", create+`"title":" "}`, "title must not be blank")
	r.Refuses("task_create", create+`"title":"A","due_date":"Friday"}`, "due_date must be an ISO 8601")
	r.Refuses("task_create", `{"conversation_id":"+14155550123","title":"A"}`, "not a Quo id")
	r.Refuses("task_update", update+`"title":""}`, "at least one thing")
	r.Refuses("task_update", update+`"title":"A","assignee":"Zed"}`, "No user matches")
	r.Refuses("task_update", update+`"due_date":"2030-01-01","clear":["due_date"]}`, "Choose one")
	r.Fails("task_update", update+`"title":"A","assignee":"USgone1","status":"completed"}`, "Already done: change the text.", "Stopped at: assign; change the status.")

	r.Intercept("GET /tasks/", testkit.Answer(http.StatusNotFound, `{}`))
	r.Want(r.Call("task_create", "%s", create+`"title":"A"}`), fields{"id": "TK…", "note": "The change was made; do not repeat it…"})
	r.Intercept("POST /tasks", testkit.HangUp)
	r.Fails("task_create", create+`"title":"A"}`, "outcome is unknown", "openphone_task_list")
}
