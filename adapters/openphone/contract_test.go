package openphone_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/openapi"
)

// examples holds a working call of every tool, which between them use every argument that reaches Quo.
func (r *rig) examples() map[string]string {
	ids := r.sample()
	const activity = `"participant":"+14155550123","inbox":"PNalice1","since":"2020-01-01","until":"2999-01-01","limit":5`
	call, contact := `{"call_id":"`+ids.call+`"}`, `{"contact_id":"`+ids.contact+`"`
	return map[string]string{
		"workspace_get": `{}`, "user_list": `{}`, "number_list": `{}`,
		"conversation_list": `{` + activity + `}`,
		"conversation_mark": `{"conversation_id":"` + ids.conversation + `","as":"read"}`,
		"message_list":      `{` + activity + `,"direction":"outgoing","status":"sent","user":"USalice1"}`,
		"message_get":       `{"message_id":"` + ids.message + `"}`,
		"message_send":      hello, "message_send_bulk": hello,
		"call_list": `{` + activity + `,"direction":"incoming","status":["missed"],"user":"USalice1"}`,
		"call_get":  call, "transcript_get": call, "recording_list": call,
		"contact_list": `{"query":"a"}`, "contact_get": contact + `}`,
		"contact_create": `{"first_name":"A","last_name":"B","company":"C","role":"D","phones":["+16465550199"],"emails":["a@example.com"]}`,
		"contact_update": contact + `,"role":"A","add_phones":["+16465550199"]}`,
		"contact_delete": `{"contact_id":"` + r.Call("contact_create", `{"first_name":"A"}`).Get("id") + `"}`,
		"task_list":      `{}`,
		"task_create":    `{"conversation_id":"` + ids.conversation + `","title":"A"}`,
		"task_update":    `{"task_id":"` + ids.task + `","title":"B","due_date":"2030-01-01","assignee":"USalice1","status":"completed"}`,
	}
}

func TestToolList(t *testing.T) {
	r := start(t)
	listed := r.Do(t, testkit.ListTools(r.SignIn(t, "alice").Access)).Want(t, http.StatusOK)
	if t.Logf("tools/list is %d bytes", len(listed.Body)); len(listed.Body) >= 22_000 {
		t.Error("that is not under 22,000")
	}
	examples, tools := r.examples(), r.Client.Tools(t)
	if len(tools) != len(examples) {
		t.Errorf("%d tools are listed, want %d", len(tools), len(examples))
	}
	for _, tool := range tools {
		name := strings.TrimPrefix(tool.Name, "openphone_")
		changed := testkit.Writes(r.During(func() { r.Call(name, "%s", examples[name]) })) > 0
		if tool.Annotations.ReadOnlyHint == changed {
			t.Errorf("%s has the read-only hint %t", name, changed)
		}
		if destructive := changed && !strings.HasSuffix(name, "_create"); changed && *tool.Annotations.DestructiveHint != destructive {
			t.Errorf("%s should have the destructive hint %t", name, destructive)
		}
		for _, mentioned := range regexp.MustCompile(`openphone_(\w+)`).FindAllStringSubmatch(fmt.Sprint(tool.Description, tool.InputSchema), -1) {
			if examples[mentioned[1]] == "" {
				t.Errorf("%s mentions %s, which is no tool", name, mentioned[0])
			}
		}
	}
}

func TestV1RequestsMatchQuosDocument(t *testing.T) {
	document := openapi.Load(t, "openphone")
	r := start(t)
	for tool, arguments := range r.examples() {
		r.Call(tool, "%s", arguments)
	}
	r.walk("contact_list", "", "id", 1, func() {})
	v1 := slices.DeleteFunc(r.Recorder.Requests(), func(req openapi.Request) bool { return !strings.HasPrefix(req.URL.Path, "/v1/") })
	if err := document.Check(v1, nil); err != nil {
		t.Error(err)
	}
}

// shape is a request's method, path and parameter names, with * for each of the sandbox's kind of id.
func shape(req openapi.Request) (route string, parameters []string) {
	segments := strings.Split(req.URL.EscapedPath(), "/")
	for i := 2; i < len(segments) && segments[1] != "v1"; i += 2 {
		segments[i] = regexp.MustCompile(`^[\w-]+$`).ReplaceAllString(segments[i], "*")
	}
	for name, values := range req.URL.Query() {
		if name != "after" && name != "pageToken" || len(values) > 1 {
			parameters = append(parameters, fmt.Sprint(name, len(values)))
		}
	}
	return req.Method + " " + strings.Join(segments, "/"), parameters
}

func TestNoArgumentChangesAPathOrQuery(t *testing.T) {
	r := start(t)
	examples := r.examples()
	// Any tool may look up a name.
	lookUps := r.During(func() { r.Call("user_list", `{}`); r.Call("number_list", `{}`) })
	pieces := rapid.SliceOfN(rapid.SampledFrom([]string{
		"/", "..", ".", "?", "&", "=", "#", "%2F", "%2e", "%00", `\`, ",", ";", " ", "\r\n", "{id}", "[in]", "é", "limit=1", "users", "v1", "PNa", "USa", "+1",
	}), 1, 5)
	for tool, example := range examples {
		allowed := map[string][]string{}
		for _, req := range append(r.During(func() { r.Call(tool, "%s", example) }), lookUps...) {
			route, parameters := shape(req)
			allowed[route] = append(allowed[route], parameters...)
		}
		for name := range testkit.Decode[testkit.Doc](t, example) {
			for seed := range 12 {
				arguments := testkit.Decode[testkit.Doc](t, example)
				text := strings.Join(pieces.Example(seed+12*len(tool+name)), "")
				if original, ok := arguments[name].(string); ok && seed%2 == 0 {
					text = original + text
				}
				if arguments[name] = text; strings.TrimSpace(text) == "" {
					continue // blank means not given
				}
				encoded, err := json.Marshal(arguments)
				testkit.Check(t, err)
				r.wantShapes(allowed, "openphone_"+tool, string(encoded))
			}
		}
	}
}

func (r *rig) wantShapes(allowed map[string][]string, tool, arguments string) {
	for _, req := range r.During(func() { r.Client.Call(r.T, tool, arguments) }) {
		route, parameters := shape(req)
		known, ok := allowed[route]
		if !ok || slices.ContainsFunc(parameters, func(p string) bool { return !slices.Contains(known, p) }) {
			r.T.Errorf("%s %s asked for %s %s", tool, arguments, req.Method, req.URL)
		}
	}
}
