package clickup_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestTaskUpdateChangesOnlyWhatIsMentioned(t *testing.T) {
	r := start(t)
	r.Want(r.Call("task_update", `{"task_id":"DEV-1","points":3}`), fields{"points": "3", "description": "The button is **hidden**…", "subtasks.id": "86a0003"})
	r.Call("task_update", `{"task_id":"DEV-1","due_date":"2030-03-10","add_assignees":["Dana"],"append_description":"Also **tablets**.","add_watchers":"102"}`)
	r.Want(r.task("86a0001"), fields{
		"name": "Fix the login page", "priority": "high", "due_date": "2030-03-10", "assignees": "Alice Archer|Dana Demo", "tags": "bug|mobile",
		"description": "The button is **hidden** on phones.\n\nAlso **tablets**.", "watchers": "Alice Archer|Sam Sample",
	})

	updated := r.Call("task_update", `{"task_id":"86a0001","name":"Renamed","status":"COMPLETE","remove_assignees":"me","remove_watchers":"sam",
		"add_tags":["UI/UX & more?"],"remove_tags":"bug","fields":{"field":"Severity","value":"minor"},"clear":["due_date","priority","description"]}`)
	stored := fields{
		"name": "Renamed", "status": "complete", "assignees": "Dana Demo", "watchers": "Alice Archer", "tags": "mobile|ui/ux & more?",
		"fields.value": "Minor", "due_date": "", "priority": "", "description": "",
	}
	r.Want(r.Want(updated, stored), fields{"parts.outcome": "done|done|done|done", "warning": ""})
	r.Want(r.task("86a0001"), stored)
}

func TestTaskUpdateChecksEverythingFirst(t *testing.T) {
	r := start(t)
	r.Refuses("task_update", `{"task_id":"86a0005"}`, "nothing to change")
	for extra, phrase := range map[string]string{
		`"status":"complete"`:                           "reported; in progress; fixed",
		`"add_assignees":"me","remove_assignees":"101"`: "both added and removed",
		`"add_tags":"a","remove_tags":"A"`:              "both added and removed",
		`"priority":"low","clear":"priority"`:           "both set and cleared",
		`"description":"x","clear":"description"`:       "both set and cleared",
		`"clear":"nonsense"`:                            "No custom field",
		`"fields":{"field":"Cost"}`:                     "needs a value",
		`"fields":{"field":"Cost","value":"NaN"}`:       "a plain number",
		`"fields":{"field":"Cost","values":[1,2]}`:      "takes one value",
		`"fields":{"field":"Annoyance","value":6}`:      "from 0 to 5",
		`"fields":{"field":"Site","value":"Paris"}`:     "latitude",
		`"fields":{"field":"Score","value":1}`:          "cannot be set",

		`"fields":{"field":"Cost","value":1},"clear":"cost"`: "given twice",
	} {
		r.Refuses("task_update", `{"task_id":"86a0005","name":"Changed",`+extra+`}`, phrase)
	}
}

func TestEachTypeOfFieldReadsBackAsItWasWritten(t *testing.T) {
	r := start(t)
	entries := `[{"field":"Severity","value":"Minor"},{"field":"Platforms","values":["Web","iOS"]},{"field":"Customer","value":"007"},
		{"field":"Cost","value":"12.5"},{"field":"Reproduced","value":"false"},{"field":"Found on","value":"2030-02-01"},
		{"field":"Testers","values":["Dana Demo","Sam Sample"]},{"field":"Caused by","values":["86a0001"]},{"field":"Annoyance","value":"4"},
		{"field":"Progress","value":"0"},{"field":"Site","value":"48.85, 2.35, Paris, France"}]`
	r.Call("task_update", `{"task_id":"86a0005","fields":%s}`, entries)
	for _, id := range []string{"86a0005", r.Call("task_create", `{"list_id":"903","name":"New","fields":%s}`, entries).Get("id")} {
		r.Want(r.task(id), fields{
			"fields.value": "Minor|007|12.5|false|2030-02-01|4|0|Paris, France", "fields.values": "Web|iOS|Dana Demo|Sam Sample|86a0001",
		})
	}
	r.Call("task_update", `{"task_id":"86a0005","clear":["Platforms"],"fields":[{"field":"Testers","value":"me"},{"field":"Caused by","value":"DEV-2"}]}`)
	r.Want(r.task("86a0005"), fields{"fields.values": "Alice Archer|86a0002"})
}

func TestTaskUpdateReportsEachPart(t *testing.T) {
	r := start(t)
	r.Want(r.Call("task_update", `{"task_id":"86a0005","name":"Kept","fields":[{"field":"Root cause","value":"x"},{"field":"Cost","value":2}]}`), fields{
		"name": "Kept", "fields.field": "Cost", "warning": "Not every part…",
		"parts.part": "properties|set Root cause|set Cost", "parts.outcome": "done|failed|done", "parts.detail": "ClickUp answered 400…",
	})

	r.Intercept("POST .*/tag/b", testkit.AfterActing(testkit.HangUp))
	r.Want(r.Call("task_update", `{"task_id":"86a0005","add_tags":["a","b","c"]}`), fields{"parts.outcome": "done|unknown|skipped", "tags": "a|b"})
	r.Fails("task_update", `{"task_id":"86a0005","add_tags":["b","d"]}`, "add tag b: unknown", "add tag d: skipped")

	r.Intercept("GET .*/task/", testkit.Answer(http.StatusForbidden, `{}`), 2)
	r.Want(r.Call("task_update", `{"task_id":"86a0005","add_tags":"e"}`), fields{"parts.outcome": "done", "warning": "The change was sent, but…"})
}

func TestBulkUpdateHasAResultForEachTask(t *testing.T) {
	r := start(t)
	r.Want(r.Call("task_update_bulk", `{"task_ids":["DEV-1","86a9999","86a0002","86a0005","DEV-1"],"status":"complete","add_assignees":"dana"}`), fields{
		"results.task_id": "DEV-1|86a9999|86a0002|86a0005", "results.outcome": "done|failed|done|failed",
		"results.stored.status": "complete|complete", "counts.done": "2", "counts.failed": "2",
	})
	r.Want(r.task("86a0002"), fields{"status": "complete", "assignees": "Dana Demo"})
	r.Want(r.task("86a0005"), fields{"status": "reported", "assignees": ""})

	r.Want(r.Call("task_update_bulk", `{"task_ids":"86a0005","priority":"low","fields":{"field":"Root cause","value":"x"}}`), fields{
		"results.outcome": "partial", "results.parts.part": "set Root cause", "results.stored.priority": "low",
	})
	r.Refuses("task_update_bulk", `{"task_ids":["86a0001"]}`, "nothing to change")
}

func TestBulkUpdateOfFiftyTasks(t *testing.T) {
	r := start(t)
	ids := `["` + strings.Join(r.sandbox.AddTasks("902", 50), `","`) + `"]`
	requests := r.During(func() {
		r.Want(r.Call("task_update_bulk", `{"task_ids":%s,"status":"complete"}`, ids), fields{"counts.done": "50"})
	})
	if len(requests) != 101 {
		t.Errorf("it made %d requests, want two for each task and one for the statuses", len(requests))
	}
	r.Want(r.Call("task_list", `{"list_id":"902"}`), fields{"items": ""})
}

func TestBulkUpdateStopsWhenClickUpWillRefuseTheRest(t *testing.T) {
	r := start(t)
	r.Intercept("PUT", func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.Header().Set("X-RateLimit-Reset", fmt.Sprint(time.Now().Add(time.Hour).Unix()))
		w.WriteHeader(http.StatusTooManyRequests)
	})
	requests := r.During(func() {
		r.Want(r.Call("task_update_bulk", `{"task_ids":["86a0001","86a0002","86a0003"],"priority":"low"}`), fields{
			"results.outcome": "failed|skipped|skipped", "results.detail": "ClickUp's rate limit…",
		})
	})
	if n := testkit.Writes(requests); n != 1 {
		t.Errorf("it tried %d writes", n)
	}
}
