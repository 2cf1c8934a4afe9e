package clickup_test

import (
	"net/http"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestTimeCreateTakesAnyTwoOfThree(t *testing.T) {
	r := start(t)
	for _, when := range []string{
		`"start":"2024-03-05T09:00","duration":"1h30m"`, `"start":"2024-03-05","duration":"1.5 hours"`, `"end":"2024-03-05 10:30","duration":"1:30"`,
		`"start":"2024-03-05T17:00:00Z","end":"2024-03-05T10:30"`, `"start":"2024-03-05","end":"2024-03-05T10:30","duration":"90 min"`,
	} {
		created := r.Call("time_create", `{%s,"task_id":"DEV-2","billable":true}`, when)
		r.Want(created, fields{"start": "2024-03-05T09:00:00-08:00", "duration": "1h30m", "task.id": "86a0002", "billable": "true"})
		r.Want(r.Call("time_list", `{"until":"2024-03-05","limit":1}`), fields{"items.id": created.Get("id")})
		if len(created.Get("id")) != 19 {
			t.Errorf("the id %s has lost digits", created.Get("id"))
		}
	}
	r.Want(r.Call("time_list", `{"since":"2024-03-05","until":"2024-03-05","limit":1}`), fields{"total": "7h30m"})
	r.Want(r.Call("time_list", `{"until":"2024-03-04"}`), fields{"items": "", "total": ""})

	id := r.Call("time_create", `{"duration":"10m"}`).Get("id")
	r.Want(r.Call("time_list", `{"limit":1}`), fields{"items.id": id, "items.duration": "10m", "items.task": ""})
}

func TestImpossibleTimesAreRefused(t *testing.T) {
	r := start(t)
	for arguments, reason := range map[string]string{
		`{"start":"today"}`: "Give a duration", `{"duration":"90"}`: "such as 1h30m", `{"duration":"-1h"}`: "such as 1h30m",
		`{"duration":"0m"}`: "more than nothing", `{"duration":"1h","end":"today"}`: "time of day", `{"duration":"1h","start":"5 March"}`: "ISO 8601",
		`{"start":"2024-03-05T10:00","end":"2024-03-05T09:00"}`:                 "end after it starts",
		`{"start":"2024-03-05T09:00","end":"2024-03-05T10:00","duration":"2h"}`: "1h apart",
	} {
		r.Refuses("time_create", arguments, reason)
	}
	r.Fails("time_list", `{"since":"today","until":"yesterday"}`, "must not be after")
	r.Fails("time_list", `{"task_id":"86a0001","list_id":"901"}`, "at most one")
	r.Fails("time_list", `{"running":true,"people":"Dana"}`, "cannot be combined")
}

func TestTimeFilters(t *testing.T) {
	r := start(t)
	for arguments, want := range map[string]string{
		`{}`: "Alice Archer", `{"people":["Dana"]}`: "Dana Demo", `{"people":["Dana","me"]}`: "Alice Archer|Dana Demo",
		`{"task_id":"DEV-1"}`: "Alice Archer", `{"task_id":"DEV-2"}`: "", `{"list_id":"Sprint"}`: "Alice Archer", `{"list_id":"903"}`: "",
		`{"folder_id":"Website","people":["Dana","me"]}`: "Alice Archer", `{"space_id":"702"}`: "",
	} {
		r.Want(r.Call("time_list", "%s", arguments), fields{"items.user": want})
	}
}

func TestTimeUpdateKeepsWhatWasLeftOut(t *testing.T) {
	r := start(t)
	id := r.Call("time_create", `{"start":"2024-03-05T09:00","duration":"1h","description":"Review"}`).Get("id")
	for _, step := range []struct{ change, start, duration string }{
		{`"duration":"2h"`, "09:00", "2h"},
		{`"start":"2024-03-05T13:00"`, "13:00", "2h"},
		{`"end":"2024-03-05T13:45"`, "13:00", "45m"},
		{`"end":"2024-03-05T12:00","duration":"1h"`, "11:00", "1h"},
		{`"task_id":"DEV-2","billable":true`, "11:00", "1h"},
	} {
		r.Want(r.Call("time_update", `{"entry_id":%s,%s}`, id, step.change), fields{"id": id, "duration": step.duration})
		r.Want(r.Call("time_list", `{"until":"2024-03-05"}`), fields{
			"items.start": "2024-03-05T" + step.start + ":00-08:00", "items.duration": step.duration, "items.description": "Review",
		})
	}
	r.Want(r.Call("time_update", `{"entry_id":%s,"description":" "}`, id), fields{"description": "", "task.id": "86a0002", "billable": "true"})
	r.Refuses("time_update", `{"entry_id":`+id+`}`, "something to change")

	r.Want(r.Call("time_delete", `{"entry_id":%s}`, id), fields{"deleted.id": id})
	r.Want(r.Call("time_list", `{"until":"2024-03-05"}`), fields{"items": ""})
	r.Fails("time_delete", `{"entry_id":`+id+`}`, "no such time entry")
	r.Fails("time_update", `{"entry_id":`+id+`,"billable":false}`, "no such time entry")
	r.Refuses("time_update", `{"entry_id":`+id+`,"duration":"1h"}`, "no such time entry")
	r.Refuses("time_delete", `{"entry_id":"tags"}`, "not a valid entry_id")
}

func TestTimer(t *testing.T) {
	r := start(t)
	r.Fails("timer_stop", `{}`, "No timer is running")
	id := r.Want(r.Call("timer_start", `{"task_id":"DEV-1","description":"Pairing"}`), fields{"running": "true"}).Get("id")
	r.Want(r.Call("time_list", `{"running":true}`), fields{"items.id": id, "items.description": "Pairing", "items.task.id": "86a0001"})
	r.Refuses("time_update", `{"entry_id":`+id+`,"start":"yesterday"}`, "Stop it first")
	r.Want(r.Call("timer_stop", `{}`), fields{"id": id, "running": ""})
	r.Want(r.Call("time_list", `{"running":true}`), fields{"items": ""})

	r.Intercept("POST", testkit.Answer(http.StatusOK, `{"data":null}`))
	r.Fails("timer_start", `{}`, "outcome is unknown")
}

func TestATaskImpliesItsWorkspace(t *testing.T) {
	bob := start(t).as("bob")
	bob.Refuses("time_create", `{"duration":"1h"}`, "several workspaces")
	bob.Want(bob.Call("time_create", `{"task_id":"86b0002","start":"2024-03-05","duration":"1h"}`), fields{"start": "2024-03-05T09:00:00+09:00"})
	bob.Call("time_create", `{"task_id":"OPS-1","workspace_id":"Globex","start":"2024-03-05","duration":"2h"}`)
	bob.Want(bob.Call("time_list", `{"workspace_id":"9003","since":"2024-03-05"}`), fields{"total": "1h"})
	bob.Want(bob.Call("time_list", `{"workspace_id":"9002","since":"2024-03-05"}`), fields{"total": "2h"})
}
