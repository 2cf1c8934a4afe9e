package clickup_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/sandbox"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// textCalls are calls that work on the sample data, with text in whatever could reach a URL.
var textCalls = map[string][]string{
	"user_get":         {`{}`},
	"workspace_search": {`{"query":"login","workspace_id":"9001"}`},
	"task_list": {
		`{"list_id":"903","statuses":["fixed"],"assignees":["me"],"due_to":"today","fields":[{"field":"Customer","value":"a"}]}`,
		`{"space_id":"701","folder_id":"801","parent":"86a0001","statuses":["to do"],"tags":["bug"],"order_by":"updated"}`,
	},
	"task_get":          {`{"task_id":"86a0001"}`, `{"task_id":"9001/DEV-1"}`},
	"task_create":       {`{"list_id":"901","name":"a","parent":"86a0001","type":"Incident","status":"to do","tags":["a"]}`},
	"task_update":       {`{"task_id":"86a0005","name":"a","add_tags":["a"],"remove_tags":["b"],"fields":[{"field":"Customer","value":"a"}],"clear":["Cost"]}`},
	"task_update_bulk":  {`{"task_ids":["86a0001"],"add_tags":["a"]}`},
	"task_move":         {`{"task_id":"86a0001","list_id":"903","status":"fixed"}`},
	"task_merge":        {`{"task_id":"86a0001","source_ids":["86a0002"]}`},
	"task_delete":       {`{"task_id":"86a0001"}`},
	"checklist_create":  {`{"task_id":"86a0001","name":"a","items":["a"]}`},
	"checklist_update":  {`{"task_id":"86a0005","checklist":"Triage","name":"a","edit_items":[{"item":"Bisect","name":"a"}],"remove_items":["Reproduce"]}`},
	"statustime_get":    {`{"task_ids":["86a0001"]}`, `{"task_ids":["86a0001","86a0002"]}`},
	"field_list":        {`{"list_id":"901"}`, `{"folder_id":"801"}`, `{"space_id":"701"}`, `{"workspace_id":"9001"}`},
	"attachment_get":    {`{"task_id":"86a0001"}`},
	"attachment_upload": {`{"task_id":"86a0001","name":"a","text":"a"}`},
	"task_relate": {
		`{"task_id":"86a0001","relation":"waiting_on","other_id":"86a0002","remove":true}`,
		`{"task_id":"86a0001","relation":"linked_to","other_id":"86a0002"}`, `{"task_id":"86a0001","relation":"also_in_list","other_id":"902"}`,
	},

	"member_list":    {`{"query":"sam","workspace_id":"9001"}`},
	"workspace_get":  {`{"space_id":"701","workspace_id":"9001"}`},
	"folder_get":     {`{"folder_id":"801"}`},
	"folder_create":  {`{"space_id":"701","parent_folder_id":"801","name":"a"}`},
	"folder_update":  {`{"folder_id":"801","name":"a"}`},
	"list_get":       {`{"list_id":"901","include_tags":true}`},
	"list_create":    {`{"folder_id":"801","name":"a"}`, `{"space_id":"701","name":"a"}`},
	"list_update":    {`{"list_id":"901","name":"a"}`},
	"tag_create":     {`{"space_id":"701","name":"a"}`},
	"comment_list":   {`{"task_id":"86a0001"}`, `{"list_id":"901"}`, `{"view_id":"8cview-1"}`, `{"comment_id":"5001"}`},
	"comment_create": {`{"task_id":"86a0001","text":"a"}`, `{"list_id":"901","text":"a"}`, `{"view_id":"8cview-1","text":"a"}`, `{"comment_id":"5001","text":"a"}`},
	"comment_update": {`{"comment_id":"5001","text":"a"}`},
	"comment_delete": {`{"comment_id":"5001"}`},
	"time_list":      {`{"task_id":"86a0001","people":["me"],"since":"yesterday","workspace_id":"9001"}`, `{"list_id":"901"}`},
	"time_create":    {`{"task_id":"86a0001","duration":"1h","workspace_id":"9001"}`},
	"time_update":    {`{"entry_id":"ENTRY","description":"a","workspace_id":"9001"}`},
	"time_delete":    {`{"entry_id":"ENTRY","workspace_id":"9001"}`},
	"timer_start":    {`{"task_id":"86a0001","workspace_id":"9001"}`},
	"timer_stop":     {`{"workspace_id":"9001"}`},
	"doc_get":        {`{"doc_id":"8cdoc-1","workspace_id":"9001"}`, `{"doc_id":"8cdoc-1","page_id":"8cdoc-11"}`},
	"doc_create":     {`{"name":"a","content":"a","list_id":"901","workspace_id":"9001"}`},
	"page_create":    {`{"doc_id":"8cdoc-1","name":"a","parent_page_id":"8cdoc-11"}`},
	"page_update":    {`{"doc_id":"8cdoc-1","page_id":"8cdoc-11","content":"a","mode":"append"}`},
	"channel_list":   {`{"workspace_id":"9001"}`},
	"message_list":   {`{"channel_id":"6-901-8"}`, `{"message_id":"80001"}`},
	"message_send":   {`{"channel_id":"6-901-8","text":"a"}`, `{"message_id":"80001","text":"a"}`, `{"to":["dana"],"text":"a"}`},
	"message_update": {`{"message_id":"80001","text":"a","add_reaction":"tada"}`, `{"message_id":"80001","remove_reaction":"tada"}`},
	"message_delete": {`{"message_id":"80001"}`},
}

var (
	// awkward holds what has a meaning in a URL, and words that name ClickUp's endpoints.
	awkward = []string{
		"/", "/", "..", ".", "?", "&", "=", "#", "%2F", "%2e", "%00", `\`, ",", ";", "\r\n", "{task_id}", "[]", "é", "page=1", "7",
		"task", "comment", "current", "tags", "field", "direct_message", "bulk_time_in_status",
	}
	jsonText = regexp.MustCompile(`[:\[,]("[^"]*")[,\]}]`)
	// nameLookup matches the requests with which any tool may turn a name into an id.
	nameLookup = regexp.MustCompile(`^GET /api/(v2/(user|team|team/\{team\}/(space|shared)|space/\{space\}/(folder|list)) \[\]$|v3/workspaces/\{team\}/(chat/channels|docs|docs/\{doc\}/page_listing) \[(limit×1)?\]$)`)
)

// shapes runs a tool on fresh sample data. For each request it gives the route that the sandbox
// chose, and the names and counts of the query's parameters.
func (r *rig) shapes(tool, arguments string) (shapes []string) {
	var mu sync.Mutex
	pristine := sandbox.New().At("").Handler
	r.Intercept("", func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
		mu.Lock()
		defer mu.Unlock()
		req.Header.Set("Authorization", sandbox.AliceToken)
		pristine.ServeHTTP(w, req)
		var parameters []string
		for name, values := range req.URL.Query() {
			parameters = append(parameters, fmt.Sprint(name, "×", len(values)))
		}
		slices.Sort(parameters)
		shapes = append(shapes, fmt.Sprint(req.Pattern, " ", parameters))
	})
	r.Client.Call(r.T, "clickup_"+tool, arguments)
	mu.Lock()
	defer mu.Unlock()
	return slices.DeleteFunc(shapes, nameLookup.MatchString)
}

func TestNoArgumentChangesAPathOrQuery(t *testing.T) {
	r := start(t)
	entry := r.Call("time_list", `{}`).Get("items.id")
	random, reached := rand.New(rand.NewPCG(4, 0)), 0
	for _, listed := range r.Client.Tools(t) {
		tool := strings.TrimPrefix(listed.Name, "clickup_")
		if len(textCalls[tool]) == 0 {
			t.Errorf("textCalls has nothing for %s", tool)
		}
		calls := strings.Split(strings.ReplaceAll(strings.Join(textCalls[tool], "\n"), "ENTRY", entry), "\n")
		expected := map[string]bool{}
		for _, call := range calls {
			for _, shape := range r.shapes(tool, call) {
				expected[shape] = true
			}
		}
		for _, call := range calls {
			for _, altered := range alterations(t, random, call) {
				for _, shape := range r.shapes(tool, altered) {
					if reached++; !expected[shape] {
						t.Errorf("%s %s asked for %q, which is none of %q", tool, altered, shape, slices.Sorted(maps.Keys(expected)))
					}
				}
			}
		}
	}
	if reached < 500 {
		t.Errorf("only %d requests reached the sandbox, which shows too little", reached)
	}
}

// alterations returns calls in which one string has been replaced by awkward text, or has had some added.
func alterations(t *testing.T, random *rand.Rand, call string) (altered []string) {
	for from := 0; ; {
		match := jsonText.FindStringSubmatchIndex(call[from:])
		if match == nil {
			return altered
		}
		start, end := from+match[2], from+match[3]
		original := call[start+1 : end-1]
		piece := func() string { return awkward[random.IntN(len(awkward))] }
		for _, text := range []string{
			original + "/" + piece(), original + "?x=" + piece(), original + "&x=" + piece(), "../" + piece(),
			piece(), piece() + piece() + piece(), original + piece() + piece(),
		} {
			if encoded, err := json.Marshal(text); strings.TrimSpace(text) != "" { // blank means not given
				testkit.Check(t, err)
				altered = append(altered, call[:start]+string(encoded)+call[end:])
			}
		}
		from = end
	}
}
