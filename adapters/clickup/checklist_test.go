package clickup_test

import (
	"net/http"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestChecklistEditing(t *testing.T) {
	r := start(t)
	r.Want(r.Call("checklist_create", `{"task_id":"DEV-1","name":"Launch","items":["Build","Test","Ship"]}`), fields{"items.name": "Build|Test|Ship", "parts": ""})
	r.Call("checklist_update", `{"task_id":"DEV-1","checklist":"launch","name":"Release","add_items":"Announce","remove_items":"ship",
		"edit_items":[{"item":"Build","checked":true},{"item":"test","name":"Test twice","assignee":"dana"}]}`)
	r.Want(r.task("86a0001"), fields{
		"checklists.name": "Release", "checklists.items.name": "Build|Test twice|Announce", "checklists.items.checked": "true", "checklists.items.assignee": "Dana Demo",
	})
	r.Want(r.Call("checklist_update", `{"task_id":"DEV-1","checklist":"Release","edit_items":{"item":"Build","checked":false},"add_items":"Build"}`),
		fields{"items.checked": "", "items.name": "Build|Test twice|Announce|Build"})

	for extra, phrase := range map[string]string{
		`"remove_items":"Build"`:           "More than one item",
		`"remove_items":"Deploy"`:          "Announce",
		`"edit_items":{"item":"Announce"}`: "Say what to change",
		`"delete":true,"add_items":"More"`: "either",
		`"delete":false`:                   "either",
	} {
		r.Refuses("checklist_update", `{"task_id":"86a0001","checklist":"Release",`+extra+`}`, phrase)
	}
	r.Want(r.Call("checklist_update", `{"task_id":"86a0001","checklist":"Release","delete":true}`), fields{"deleted": "true"})
	r.Want(r.task("86a0001"), fields{"checklists": ""})
}

func TestAChecklistIsReportedThoughItsItemsFail(t *testing.T) {
	r := start(t)
	r.Intercept("POST .*/checklist_item", testkit.Answer(http.StatusBadRequest, `{"err":"No"}`))
	r.Want(r.Call("checklist_create", `{"task_id":"86a0001","name":"Launch","items":["A","B"]}`), fields{
		"name": "Launch", "items": "", "parts.outcome": "failed|failed", "warning": "The checklist was created…",
	})
}

func TestNestedChecklistItemsAreShownOnce(t *testing.T) {
	r := start(t)
	const child = `{"id":"b","name":"Child","parent":"a"}`
	for _, items := range []string{`{"id":"a","children":[` + child + `]}`, `{"id":"a","children":["b"]},` + child} {
		r.Intercept("GET .*/task/", testkit.Answer(http.StatusOK, `{"id":"1","checklists":[{"id":"c","items":[`+items+`]}]}`))
		r.Want(r.task("1"), fields{"checklists.items.id": "a|b", "checklists.items.parent": "a"})
	}
}
