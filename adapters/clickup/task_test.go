package clickup_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestAPlainGetOrCreateCostsOneRequest(t *testing.T) {
	r := start(t)
	for tool, arguments := range map[string]string{
		"task_get":    `{"task_id":"86a0001"}`,
		"task_create": `{"list_id":"901","name":"Plain","description":"Some **words**."}`,
	} {
		if requests := r.During(func() { r.Call(tool, "%s", arguments) }); len(requests) != 1 {
			t.Errorf("%s made %d requests", tool, len(requests))
		}
	}
}

func (r *rig) task(id string) testkit.Doc {
	r.T.Helper()
	return r.Call("task_get", `{"task_id":%q}`, id)
}

func TestUserGet(t *testing.T) {
	r := start(t)
	bob := r.Want(r.as("bob").Call("user_get", `{}`), fields{"id": "201", "timezone": "Asia/Tokyo", "workspaces.name": "Globex|Garden club"})
	if !strings.HasSuffix(bob.Get("now"), "+09:00") {
		t.Errorf("the time in Tokyo is %s", bob.Get("now"))
	}
}

func TestTaskGetTakesAnIDACustomIDOrAURL(t *testing.T) {
	r := start(t)
	for _, reference := range []string{"86a0001", " #86a0001", "DEV-1", "https://app.clickup.com/t/86a0001?comment=5", "app.clickup.com/t/9001/DEV-1/"} {
		r.Want(r.task(reference), fields{
			"id": "86a0001", "custom_id": "DEV-1", "description": "The button is **hidden** on phones.", "status": "in progress", "priority": "high",
			"assignees": "Alice Archer", "tags": "bug|mobile", "list.name": "Sprint", "fields.value": "Major", "subtasks.id": "86a0003",
		})
	}
	r.Fails("task_get", `{"task_id":"86a9999"}`, "the id is wrong")
	r.Fails("task_get", `{"task_id":"https://elsewhere.example/t/86a0001"}`, "not a task's id")

	bob := r.as("bob")
	bob.Fails("task_get", `{"task_id":"86a0001"}`, "Not found")
	bob.Fails("task_get", `{"task_id":"OPS-1"}`, "9002/OPS-1", "Garden club")
	bob.Want(bob.task("9002/OPS-1"), fields{"id": "86b0001"})
}

func TestTaskGetReadsNumbersAndStringsAlike(t *testing.T) {
	r := start(t)
	for _, reply := range []string{
		`{"id":4611686018427387905,"due_date":1893499200000,"time_estimate":1800000,"list":{"id":4611686018427387907},"priority":null,"tags":null}`,
		`{"id":"4611686018427387905","due_date":"1893499200000","time_estimate":"1800000","list":{"id":"4611686018427387907"},"creator":[],"points":""}`,
	} {
		r.Intercept("GET .*/task/", testkit.Answer(http.StatusOK, reply))
		r.Want(r.task("86a0001"), fields{"id": "4611686018427387905", "due_date": "2030-01-01", "estimate_minutes": "30", "list.id": "4611686018427387907"})
	}
}

func TestALongDescriptionIsReadInParts(t *testing.T) {
	r := start(t)
	whole := strings.Repeat("Überschrift \"eins\" 語\n", 6000)
	encoded, _ := json.Marshal(whole)
	id := r.Call("task_create", `{"list_id":"901","name":"Long","description":%s}`, encoded).Get("id")
	var read string
	for offset := "0"; offset != ""; {
		part := r.Call("task_get", `{"task_id":%q,"description_offset":%s}`, id, offset)
		read, offset = read+part.Get("description"), part.Get("next_description_offset")
	}
	if read != whole {
		t.Errorf("read %d bytes of %d", len(read), len(whole))
	}
}

func TestTaskCreateStoresEveryProperty(t *testing.T) {
	r := start(t)
	created := r.Call("task_create", `{"list_id":901,"name":"Audit","description":"Check **all**","parent":"DEV-2","type":"milestone",
		"status":"In  Progress","priority":"Urgent","start_date":"2030-07-01 09:30","due_date":"2030-07-04","estimate_minutes":90,"points":2.5,
		"assignees":["me","dana","sam.sample@acme.example",103],"tags":["Q3"],"fields":[{"field":"severity","value":"critical"}],"workspace_id":"acme"}`)
	stored := fields{
		"name": "Audit", "parent": "86a0002", "type_id": "1", "status": "in progress", "priority": "urgent", "start_date": "2030-07-01T09:30:00-07:00",
		"due_date": "2030-07-04", "estimate_minutes": "90", "points": "2.5", "assignees": "Alice Archer|Dana Demo|Sam Sample|Sam Specimen",
		"tags": "q3", "fields.value": "Critical", "warning": "",
	}
	r.Want(created, stored)
	r.Want(r.Want(r.task(created.Get("id")), stored), fields{"description": "Check **all**"})
}

func TestDatesAreInTheUsersZone(t *testing.T) {
	r := start(t).as("bob")
	for given, want := range map[string]string{
		"2030-01-01": "2030-01-01", "2030-01-01T00:30": "2030-01-01T00:30:00+09:00", "2029-12-31T20:00:00Z": "2030-01-01T05:00:00+09:00",
	} {
		r.Want(r.Call("task_create", `{"list_id":"951","name":"Dated","due_date":%q}`, given), fields{"due_date": want})
	}
}

func TestTaskCreateNeverGuesses(t *testing.T) {
	r := start(t)
	for extra, phrases := range map[string][]string{
		`"assignees":"Sam"`:       {"More than one person", "Sam Sample (sam.sample@acme.example, id 102)", "Sam Specimen"},
		`"assignees":["201"]`:     {"No person", "Dana Demo"},
		`"status":"fixed"`:        {"No status", "to do; in progress; complete"},
		`"list_id":"Backlog"`:     {"More than one list", "id 902", "id 904"},
		`"priority":"asap"`:       {"urgent, high, normal, low"},
		`"type":"Epic"`:           {"Milestone", "Incident"},
		`"due_date":"03/04/2030"`: {"due_date must be an ISO 8601"},
		`"tags":[".."]`:           {"not a valid tag"},
		`"name":" "`:              {"needs a name"},

		`"fields":{"field":"Severity","value":"Bad"}`: {"Minor", "Critical"},
		`"fields":{"field":"Cost","value":3}`:         {"No custom field", "Severity"},
	} {
		r.Refuses("task_create", `{"list_id":"901","name":"N",`+extra+`}`, phrases...)
	}
}

func TestTaskCreateSaysWhatClickUpDropped(t *testing.T) {
	r := start(t)
	warning := r.Call("task_create", `{"list_id":"903","name":"N","assignees":"invited@acme.example","fields":{"field":"Root cause","value":"x"}}`).Get("warning")
	if !strings.Contains(warning, "did not assign person 105") || !strings.Contains(warning, "did not store field") {
		t.Errorf("the warning is %q", warning)
	}
}

func TestTaskCreateIsNeverRepeated(t *testing.T) {
	r := start(t)
	r.Intercept("POST", testkit.AfterActing(testkit.HangUp))
	r.Fails("task_create", `{"list_id":"902","name":"Once"}`, "outcome is unknown")
	r.Want(r.Call("task_list", `{"list_id":"902"}`), fields{"items.name": "Once"})
}

func TestANameAddedSinceTheLookupIsFound(t *testing.T) {
	r := start(t)
	r.Intercept("GET .*/list/901$", testkit.Answer(http.StatusOK, `{"id":"901","statuses":[{"status":"to do"}]}`), 1)
	r.Call("task_create", `{"list_id":"901","name":"First","status":"to do"}`)
	if requests := r.During(func() { r.Call("task_create", `{"list_id":"901","name":"Second","status":"to do"}`) }); len(requests) != 1 {
		t.Errorf("a remembered status cost %d requests", len(requests))
	}
	r.Want(r.Call("task_create", `{"list_id":"901","name":"Third","status":"complete"}`), fields{"status": "complete"})
}

func TestTaskDelete(t *testing.T) {
	r := start(t)
	r.Want(r.Call("task_delete", `{"task_id":"DEV-1"}`), fields{"deleted.name": "Fix the login page", "with_subtasks": "1"})
	r.Want(r.Call("task_list", `{"list_id":"901"}`), fields{"items.id": "86a0002"})
	r.Refuses("task_delete", `{"task_id":"86a0001"}`, "Not found")
}

func TestRememberedNamesStayWithTheirOwner(t *testing.T) {
	r := start(t)
	for _, turn := range []struct{ account, status, person string }{{"alice", "in progress", "Alice Archer"}, {"bob", "Not found", "Bob Baker"}} {
		caller := r.as(turn.account)
		caller.Refuses("task_create", `{"list_id":"901","name":"N","status":"none"}`, turn.status)
		caller.Fails("task_list", `{"list_id":"901","assignees":"nobody"}`, "choices are: "+turn.person)
	}
}
