package clickup_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestTaskListFilters(t *testing.T) {
	r := start(t)
	r.Call("task_update", `{"task_id":"86a0002","due_date":"2030-01-01"}`)
	r.Call("task_update", `{"task_id":"86a0005","due_date":"2030-01-02T00:00","fields":[{"field":"Platforms","value":"iOS"},
		{"field":"Cost","value":0},{"field":"Customer","value":"Globex"},{"field":"Testers","value":"dana"}]}`)
	for filter, want := range map[string]string{
		``:                                      "5 3 2 1",
		`"list_id":"901","include_closed":true`: "4 3 2 1",
		`"folder_id":"website","exclude_subtasks":true,"order_by":"created","reverse":true`: "1 2",
		`"space_id":"702"`: "",
		`"parent":"DEV-1"`: "3",
		`"list_id":"901","statuses":["Complete","in progress"]`:          "4 1",
		`"statuses":"Reported"`:                                          "5",
		`"assignees":"me"`:                                               "1",
		`"tags":"Mobile"`:                                                "1",
		`"priorities":["high","low"]`:                                    "1",
		`"due_from":"2030-01-01","due_to":"2030-01-01"`:                  "2",
		`"due_from":"2030-01-02","due_to":"2030-01-02T00:00"`:            "5",
		`"updated_since":"2100-01-01"`:                                   "",
		`"created_since":"today"`:                                        "",
		`"done_since":"2020-01-01"`:                                      "4",
		`"space_id":"701","fields":{"field":"severity","value":"major"}`: "1",
		`"list_id":"901","fields":{"field":"severity","test":"unset"}`:   "3 2",
		`"list_id":"903","fields":{"field":"Customer","value":"Glob"}`:   "",
		`"list_id":"903","fields":[{"field":"Platforms","value":"ios"},{"field":"Cost","test":"below","value":1},{"field":"Cost","value":0},
			{"field":"Customer","test":"contains","value":"Glob"},{"field":"Testers","value":"Dana"}]`: "5",
	} {
		if got := strings.ReplaceAll(strings.Join(r.Call("task_list", "{%s}", filter).At("items.id"), " "), "86a000", ""); got != want {
			t.Errorf("{%s} gave tasks %q, want %q", filter, got, want)
		}
	}
	r.Call("task_update", `{"task_id":"86a0002","archived":true}`)
	r.Want(r.Call("task_list", `{"list_id":"901","archived":true}`), fields{"items.id": "86a0002", "items.archived": "true"})
}

func TestTaskListSaysWhyItMightFindNothing(t *testing.T) {
	r := start(t)
	for filter, phrase := range map[string]string{
		`"assignees":"999"`:                             "No person",
		`"list_id":"901","statuses":"doing"`:            "in progress",
		`"list_id":"Backlog"`:                           "More than one list",
		`"archived":true`:                               "list_id",
		`"due_from":"2030-01-02","due_to":"2030-01-01"`: "before",
		`"list_id":"903","fields":{"field":"Platforms","test":"above","value":"Web"}`: "does not apply",
	} {
		r.Fails("task_list", "{"+filter+"}", phrase)
	}
	r.Want(r.Call("task_list", `{"statuses":"doing"}`), fields{"note": "A misspelled status…"})

	bob := r.as("bob")
	bob.Fails("task_list", `{}`, "workspace_id", "Globex (id 9002)", "Garden club")
	bob.Want(bob.Call("task_list", `{"workspace_id":"garden club"}`), fields{"items.name": "Water the roses"})
}

func TestATaskListCostsATenthOfClickUpsBytes(t *testing.T) {
	r := start(t)
	r.sandbox.AddTasks("902", 100)
	var sent atomic.Int64
	r.Intercept("GET .*/task$", func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		reply := httptest.NewRecorder()
		next.ServeHTTP(reply, req)
		n, _ := reply.Body.WriteTo(w)
		sent.Store(n)
	}, 1)
	result := r.Client.Call(t, "clickup_task_list", `{"list_id":"902","limit":100}`)
	t.Logf("100 tasks take %d bytes, of ClickUp's %d", len(result.Text), sent.Load())
	if strings.Count(result.Text, `"due_date"`) != 100 || int64(len(result.Text))*10 > sent.Load() {
		t.Errorf("the list is incomplete or too long: %.300s", result.Text)
	}
}

func TestTaskListPagesWhileTasksAreClosedAndAdded(t *testing.T) {
	r := start(t)
	want := r.sandbox.AddTasks("902", 230)
	slices.Reverse(want)
	for _, limit := range []int{100, 33, 50} {
		var got []string
		for cursor, more := "", true; more; more = cursor != "" {
			page := r.Call("task_list", `{"list_id":"902","limit":%d,"cursor":%q}`, limit, cursor)
			got, cursor = append(got, page.At("items.id")...), page.Get("next_cursor")
			if limit == 50 {
				r.Call("task_update_bulk", `{"task_ids":["%s"],"status":"complete"}`, strings.Join(page.At("items.id"), `","`))
				r.sandbox.AddTasks("902", 3)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("limit %d gave %d tasks, want %d in order", limit, len(got), len(want))
		}
	}
	cursor := r.Call("task_list", `{"list_id":"902","limit":1}`).Get("next_cursor")
	r.Fails("task_list", `{"list_id":"901","cursor":"`+cursor+`"}`, "other arguments")
	r.Fails("task_list", `{"list_id":"902","cursor":"page 2"}`, "not valid")
}

func TestSearch(t *testing.T) {
	r := start(t)
	r.Want(r.Call("workspace_search", `{"query":"PHONES login"}`), fields{
		"tasks.items.id": "86a0001", "tasks.searched": "5", "tasks.coverage": "Searched to the end.", "docs.items": "", "docs.searched": "1",
	})
	r.Want(r.Call("workspace_search", `{"query":"handbook"}`), fields{"docs.items.id": "8cdoc-1"})
	r.Want(r.Call("workspace_search", `{"query":"backlog","only":"places"}`), fields{"places.items.in": "Engineering / Website|Sales & Marketing", "tasks": ""})
	r.Fails("workspace_search", `{"query":" "}`, "at least one word")

	r.Intercept("GET .*/docs", testkit.Answer(http.StatusForbidden, `{}`))
	r.Want(r.Call("workspace_search", `{"query":"domain"}`), fields{"tasks.items.status": "complete", "docs.coverage": "Not searched: …"})
	r.Fails("workspace_search", `{"query":"domain","only":"docs"}`, "403")
}

func TestSearchSaysWhereItStopped(t *testing.T) {
	r := start(t)
	r.Intercept("GET .*/task$", func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		page := req.FormValue("page")
		testkit.Answer(http.StatusOK, fmt.Sprintf(`{"tasks":[{"id":%q,"name":"Page %[1]s"}],"last_page":%t}`, page, page == "12"))(w, req, next)
	})
	cursor := r.Want(r.Call("workspace_search", `{"query":"page 11"}`), fields{
		"tasks.items": "", "tasks.searched": "10", "tasks.coverage": "Partial…",
	}).Get("tasks.next_cursor")
	r.Fails("workspace_search", `{"query":"page 11","cursor":"`+cursor+`"}`, "only")
	r.Want(r.Call("workspace_search", `{"query":"page 11","only":"tasks","cursor":%q}`, cursor), fields{
		"tasks.items.id": "11", "tasks.searched": "3", "tasks.coverage": "Searched to the end.",
	})
}
