package clickup_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/sandbox"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/openapi"
)

const (
	taskFilters = `"statuses":["to do"],"assignees":["me"],"tags":["bug"],"priorities":["high"],"due_from":"yesterday","due_to":"today",` +
		`"created_since":"yesterday","updated_since":"yesterday","done_since":"yesterday","include_closed":true,"reverse":true,` +
		`"order_by":"due_date","fields":[{"field":"Severity","value":"Major"}]`
	taskTracking = `"status":"fixed","priority":"low","start_date":"today","due_date":"2030-01-01T10:00","fields":[` +
		`{"field":"Severity","value":"Major"},{"field":"Platforms","values":["Web"]},{"field":"Customer","value":"a"},{"field":"Cost","value":"1.5"},` +
		`{"field":"Reproduced","value":"yes"},{"field":"Found on","value":"today"},{"field":"Testers","values":["me"]},{"field":"Annoyance","value":"2"},` +
		`{"field":"Caused by","values":["DEV-1"]},{"field":"Progress","value":"20"},{"field":"Site","value":"1, 2, a"}]`
	taskParticulars = `"description":"a","type":"Incident","estimate_minutes":5,"points":1.5`
	taskEdits       = `"add_assignees":["me"],"remove_assignees":["Dana"],"remove_tags":["a"],"archived":false`
	timeWork        = `"task_id":"DEV-1","description":"a","billable":true`
)

// otherCalls use the arguments, and reach the endpoints, that textCalls leave out.
var otherCalls = map[string][]string{
	"workspace_search": {`{"query":"a","only":"docs"}`},
	"task_list":        {`{"list_id":"901","archived":true,"exclude_subtasks":true,` + taskFilters + `}`, `{"space_id":"701",` + taskFilters + `}`},
	"task_get":         {`{"task_id":"86a0001","description_offset":1}`},
	"task_create":      {`{"list_id":"903","name":"a","assignees":["me"],` + taskTracking + `,` + taskParticulars + `}`},
	"task_update": {
		`{"task_id":"86a0005","add_watchers":["me"],"remove_watchers":["Dana"],` + taskTracking + `,` + taskParticulars + `,` + taskEdits + `}`,
		`{"task_id":"86a0002","parent":"86a0001","append_description":"a"}`,
	},
	"task_update_bulk": {
		`{"task_ids":["86a0005"],` + taskTracking + `,` + taskEdits + `}`,
		`{"task_ids":["86a0001"],"clear":["description","priority","start_date","due_date","estimate_minutes"]}`,
	},
	"task_relate": {
		`{"task_id":"86a0001","relation":"blocking","other_id":"86a0002"}`, `{"task_id":"86a0001","relation":"waiting_on","other_id":"86a0002"}`,
		`{"task_id":"86a0001","relation":"linked_to","other_id":"86a0002","remove":true}`,
		`{"task_id":"86a0001","relation":"also_in_list","other_id":"902","remove":true}`,
	},
	"checklist_update": {
		`{"task_id":"86a0005","checklist":"Triage","add_items":["a"],"edit_items":[{"item":"Bisect","checked":true,"assignee":"me"}]}`,
		`{"task_id":"86a0005","checklist":"Triage","delete":true}`,
	},
	"attachment_get":    {`{"task_id":"86a0001","attachment":""}`},
	"attachment_upload": {`{"task_id":"86a0001","name":"a","base64":"YQ=="}`},

	"workspace_get":  {`{}`, `{"spaces_only":true}`},
	"list_create":    {`{"space_id":"701","name":"a","description":"a"}`, `{"folder_id":"801","name":"a","description":"a"}`},
	"list_update":    {`{"list_id":"901","description":"a","color":"red"}`, `{"list_id":"901","color":"none"}`},
	"tag_create":     {`{"space_id":"701","name":"a","color":"#000000"}`},
	"comment_create": {`{"task_id":"86a0001","text":"*a* @[me]","assignee":"me"}`, `{"comment_id":"5001","text":"a","assignee":"me"}`},
	"comment_update": {`{"comment_id":"5001","text":"*a*","assignee":"me","resolved":true}`},
	"time_list":      {`{"running":true}`, `{"folder_id":"801","until":"today","people":["me","Dana"]}`, `{"space_id":"701"}`},
	"time_create":    {`{"start":"2024-03-05","end":"2024-03-05T10:00",` + timeWork + `}`},
	"time_update":    {`{"entry_id":"ENTRY","start":"2024-03-05","end":"2024-03-05T10:00","duration":"1h",` + timeWork + `}`},
	"timer_start":    {`{` + timeWork + `}`},
	"doc_create":     {`{"name":"a","space_id":"701","visibility":"PUBLIC"}`, `{"name":"a","folder_id":"801"}`},
	"page_create":    {`{"doc_id":"8cdoc-1","name":"a","content":"a"}`},
	"page_update":    {`{` + welcomePage + `,"name":"a"}`},
	"message_update": {`{"message_id":"80001","resolved":true,"add_reaction":"tada","remove_reaction":"tada"}`},
}

const (
	brackets     = "its own examples add the brackets"
	richComment  = "the guide to comment formatting sends a comment array in place of comment_text"
	partialEdits = "other clients report that an update may leave it out"
	nullClears   = "null clears it, as other clients report for due_date"
)

// knownMistakes are where we depart from ClickUp's documents on purpose.
var knownMistakes = openapi.Mistakes{
	"GET /api/v2/list/{list_id}/task: query.assignees[] is unknown":                      brackets,
	"GET /api/v2/list/{list_id}/task: query.statuses[] is unknown":                       brackets,
	"GET /api/v2/list/{list_id}/task: query.tags[] is unknown":                           brackets,
	"GET /api/v2/task/bulk_time_in_status/task_ids: query.task_ids is repeated":          "its description says to repeat it",
	"GET /api/v2/team/{team_Id}/time_entries: query.assignee does not match type number": "its description says to separate ids with commas",
	"POST /api/v2/task/{task_id}/comment: body.comment is unknown":                       richComment,
	"POST /api/v2/task/{task_id}/comment: body.comment_text is required":                 richComment,
	"PUT /api/v2/comment/{comment_id}: body.comment is unknown":                          richComment,
	"PUT /api/v2/comment/{comment_id}: body.comment_text is required":                    partialEdits,
	"PUT /api/v2/comment/{comment_id}: body.assignee is required":                        partialEdits,
	"PUT /api/v2/comment/{comment_id}: body.resolved is required":                        partialEdits,
	"PUT /api/v2/team/{team_id}/time_entries/{timer_id}: body.tags is required":          partialEdits,
	"PUT /api/v2/task/{task_id}: body.due_date does not match type integer":              nullClears,
	"PUT /api/v2/task/{task_id}: body.start_date does not match type integer":            nullClears,
	"PUT /api/v2/task/{task_id}: body.priority does not match type integer":              nullClears,
	"PUT /api/v2/task/{task_id}: body.time_estimate does not match type integer":         nullClears,
	"POST /api/v2/list/{list_id}/comment: body.assignee is required":                     "assumed: a comment on a task needs none",
	"DELETE /api/v2/task/{task_id}/dependency: query.dependency_of is required":          "assumed: adding a dependency takes one direction only",
}

// exercise makes every example call of a tool, each on fresh sample data, and returns the arguments that they used.
func (r *rig) exercise(tool string) (used []string) {
	var succeeded bool
	for _, call := range slices.Concat(otherCalls[tool], textCalls[tool]) {
		pristine := sandbox.New().At("").Handler
		r.Intercept("", func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
			req.Header.Set("Authorization", sandbox.AliceToken)
			pristine.ServeHTTP(w, req)
		})
		if strings.Contains(call, "ENTRY") {
			call = strings.ReplaceAll(call, "ENTRY", r.Call("time_list", `{}`).Get("items.id"))
		}
		if tool == "timer_stop" {
			r.Call("timer_start", `{}`)
		}
		// Only ClickUp may refuse an example, since a refusal of ours would leave a request unmade.
		result := r.Client.Call(r.T, "clickup_"+tool, call)
		if succeeded = succeeded || !result.IsError; result.IsError && !strings.Contains(result.Text, "ClickUp answered") {
			r.T.Errorf("%s %s failed: %s", tool, call, result.Text)
		}
		used = slices.AppendSeq(used, maps.Keys(testkit.Decode[testkit.Doc](r.T, call)))
	}
	if !succeeded {
		r.T.Errorf("%s was not exercised: it has no example that works", tool)
	}
	return used
}

func TestToolList(t *testing.T) {
	r := start(t)
	listed, tools := r.Do(t, testkit.ListTools(r.SignIn(t, "alice").Access)).Want(t, http.StatusOK), r.Client.Tools(t)
	if t.Logf("tools/list is %d bytes for %d tools", len(listed.Body), len(tools)); len(listed.Body) >= 45_000 || len(tools) > 46 {
		t.Error("want under 45,000 bytes, and at most 46 tools")
	}
	additive := regexp.MustCompile(`_(create|upload|send|start)$`)
	for _, tool := range tools {
		name := strings.TrimPrefix(tool.Name, "clickup_")
		changed := testkit.Writes(r.During(func() { r.exercise(name) })) > 0
		if tool.Annotations.ReadOnlyHint == changed {
			t.Errorf("%s has the read-only hint %t", name, changed)
		}
		if changed && *tool.Annotations.DestructiveHint == additive.MatchString(name) {
			t.Errorf("%s has the destructive hint %t", name, *tool.Annotations.DestructiveHint)
		}
		for _, mentioned := range regexp.MustCompile(`clickup_(\w+)`).FindAllStringSubmatch(fmt.Sprint(tool.Description, tool.InputSchema), -1) {
			if textCalls[mentioned[1]] == nil {
				t.Errorf("%s mentions %s, which is no tool", name, mentioned[0])
			}
		}
	}
}

func TestRequestsMatchClickUpsDocuments(t *testing.T) {
	documents := openapi.Load(t, "clickup-v2", "clickup-v3")
	r := start(t)
	r.readSecondPages()
	for _, tool := range r.Client.Tools(t) {
		name := strings.TrimPrefix(tool.Name, "clickup_")
		used := r.exercise(name)
		schema, err := json.Marshal(tool.InputSchema)
		testkit.Check(t, err)
		for argument := range testkit.Decode[struct{ Properties testkit.Doc }](t, string(schema)).Properties {
			if !slices.Contains(append(used, "workspace_id", "limit", "cursor"), argument) {
				t.Errorf("no example of %s uses %s", name, argument)
			}
		}
	}
	requests := slices.DeleteFunc(r.Recorder.Requests(), func(req openapi.Request) bool { return req.URL.Path == "/authorize" })
	if err := documents.Check(requests, knownMistakes); err != nil {
		t.Error(err)
	}
}

// readSecondPages reads past the first page of each kind of list that ClickUp pages.
func (r *rig) readSecondPages() {
	for list, create := range map[[2]string][2]string{
		{"task_list", `"list_id":"902",`}:           {"task_create", `{"list_id":"902","name":"a"}`},
		{"comment_list", `"list_id":"902",`}:        {"comment_create", `{"list_id":"902","text":"a"}`},
		{"message_list", `"channel_id":"6-902-8",`}: {"message_send", `{"channel_id":"6-902-8","text":"a"}`},
		{"workspace_search", `"query":"absent",`}:   {"doc_create", `{"name":"a"}`},
	} {
		r.createMany(101, create[0], create[1])
		r.pageThrough(list[0], list[1], 100, func([]string) {})
	}
}
