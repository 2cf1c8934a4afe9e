package gateway_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func returning(result *mcp.CallToolResult, err error) mcp.ToolHandler {
	return func(context.Context, *mcp.CallToolRequest) (*mcp.CallToolResult, error) { return result, err }
}

func TestToolsAreServedBesideTheProvidersOwn(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		s := b.front(t)
		client := s.Connect(t, "alice")
		var names []string
		for _, tool := range client.Tools(t) {
			names = append(names, tool.Name)
		}
		if diff := cmp.Diff([]string{"clerk_user_get", "echo", "save"}, names); diff != "" {
			t.Error(diff)
		}
		const arguments = `{"z":9007199254740993,"a":"é"}`
		for tool, want := range map[string]string{"echo": arguments, "save": "saved"} {
			if got := client.Call(t, tool, arguments); got != (testkit.Result{Text: want}) {
				t.Errorf("%s gave %+v", tool, got)
			}
		}
		s.Do(t, testkit.Request{Path: strings.TrimPrefix(s.Flow(s.Register(t, testkit.PublicClient)).URL(), s.URL)}).Want(t, http.StatusOK, "other tools")
	})
}

func TestToolsAndResultsPassIntact(t *testing.T) {
	const (
		input      = `{"type":"object","properties":{"word":{"type":"string","x-mcp-header":"Word"},"id":{"type":"integer","maximum":9007199254740993}},"x-own":[1.50]}`
		output     = `{"type":"object","properties":{"z":{"type":"integer"},"a":{"$ref":"#/$defs/a"}},"$defs":{"a":true}}`
		structured = `{"z":9007199254740993,"a":null}`
	)
	eachKind(t, func(t *testing.T, b *backend) {
		tool := &mcp.Tool{
			Name: "draw", Title: "Draw", Description: "Draws <b>it</b>.", InputSchema: json.RawMessage(input), OutputSchema: json.RawMessage(output),
			Annotations: &mcp.ToolAnnotations{Title: "Drawing", IdempotentHint: true, DestructiveHint: new(false), OpenWorldHint: new(true)},
			Icons:       []mcp.Icon{{Source: "data:image/png;base64,AA==", Sizes: []string{"any"}}}, Meta: mcp.Meta{"example.com/colour": "red"},
		}
		content := []mcp.Content{
			&mcp.TextContent{Text: "here", Annotations: &mcp.Annotations{Audience: []mcp.Role{"user"}, Priority: 0.5}},
			&mcp.ImageContent{MIMEType: "image/png", Data: []byte(strings.Repeat("\x89PNG\x00\xff", domain.MaxResultBytes))},
			&mcp.AudioContent{MIMEType: "audio/wav", Data: []byte("RIFF")},
			&mcp.ResourceLink{URI: "file:///a.png", Name: "a"},
			&mcp.EmbeddedResource{Resource: &mcp.ResourceContents{URI: "file:///a.txt", Text: "inside"}},
		}
		b.add(tool, func(context.Context, *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
			return &mcp.CallToolResult{Content: content, StructuredContent: json.RawMessage(structured), Meta: mcp.Meta{"example.com/trace": "t1"}}, nil
		})
		s := b.front(t)
		token := s.SignIn(t, "alice").Access
		s.Do(t, testkit.ListTools(token)).Want(t, http.StatusOK, encode(t, tool))
		answer := call(t, s, token, "draw", `"content":`+encode(t, content), `"structuredContent":`+structured, `"example.com/trace":"t1"`)
		if strings.Contains(answer.Body, "backend") {
			t.Error("the client was told that its server is the backend")
		}
	})
}

// encode writes JSON as the SDK does.
func encode[T any](t *testing.T, value T) string {
	t.Helper()
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	testkit.Check(t, encoder.Encode(value))
	return strings.TrimSpace(out.String())
}

func TestErrorsPassIntact(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		b.add(&mcp.Tool{Name: "fail"}, returning(&mcp.CallToolResult{IsError: true, Content: text("No such note.").Content, StructuredContent: map[string]int{"id": 7}}, nil))
		codes := []int64{jsonrpc.CodeInvalidParams, jsonrpc.CodeInternalError, -31001}
		for _, code := range codes {
			b.add(&mcp.Tool{Name: fmt.Sprint("code", code)}, returning(nil, &jsonrpc.Error{Code: code, Message: "Over quota.", Data: json.RawMessage(`[1,2]`)}))
		}
		s := b.front(t)
		token := s.SignIn(t, "alice").Access
		call(t, s, token, "fail", failed, `"content":[{"type":"text","text":"No such note."}]`, `"structuredContent":{"id":7}`)
		for _, code := range codes {
			call(t, s, token, fmt.Sprint("code", code), failed, fmt.Sprintf(`"MCP error %d: Over quota.\n[1,2]"`, code))
		}
		if n := len(b.received("tools/call")); n != 1+len(codes) {
			t.Errorf("%d calls arrived; one was repeated", n)
		}
	})
}

func TestUnusualResults(t *testing.T) {
	t.Parallel()
	b := newBackend(t, stateless)
	s := b.front(t)
	token := s.SignIn(t, "alice").Access
	const future = `{"type":"hologram","depth":9007199254740993}`
	for sent, want := range map[string]string{
		`{"content":[` + future + `]}`:              `"result":{"content":[` + future + `]}`,
		`{"content":null,"structuredContent":null}`: `"result":{"content":[]}`,
		`{"content":[null]}`:                        "no usable answer",
		`{"content":"hello"}`:                       "no usable answer",
		`null`:                                      "no usable answer",
		`{"resultType":"input_required","inputRequests":{"a":{"method":"elicitation/create","params":{"message":"Sure?"}}}}`: "does not relay",
		`{"content":[{"type":"text","text":"` + strings.Repeat("a", domain.MaxResultBytes+1) + `"}]}`:                        `"content":[{"type":"text","text":"{\"truncated\":true`,
		`{"content":[{"type":"image","data":"` + strings.Repeat("A", 17<<20) + `"}]}`:                                        "more than 16 MiB",
	} {
		b.answer("tools/call", http.StatusOK, result(sent))
		if answer := call(t, s, token, "echo", want); len(answer.Body) > domain.MaxResultBytes+1000 {
			t.Errorf("the answer has %d bytes", len(answer.Body))
		}
	}
}

func TestAMalformedToolIsLeftOutAndLogged(t *testing.T) {
	t.Parallel()
	b := newBackend(t, stateless)
	b.answer("tools/list", http.StatusOK, result(`{"tools":[null,{"name":"bad_schema","inputSchema":{"type":"string"}},{"name":"bad_none"},
		{"name":"bad_hint","inputSchema":{"type":"object"},"annotations":{"readOnlyHint":"yes"}},
		{"name":"good","inputSchema":{"type":"object"},"outputSchema":null,"annotations":null}]}`))
	s := b.front(t)
	listed := s.Do(t, testkit.ListTools(s.SignIn(t, "alice").Access)).Want(t, http.StatusOK, `"good"`, "clerk_user_get")
	if strings.Contains(listed.Body, "bad_") || strings.Contains(listed.Body, "null") || strings.Count(s.Log(), `"tool":"bad_`) != 3 {
		t.Errorf("got %s", listed)
	}
}

func TestANameClashIsReportedAndTheProviderWins(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		b.add(&mcp.Tool{Name: "clerk_user_get"}, returning(text("from the backend"), nil))
		s := b.front(t)
		token := s.SignIn(t, "alice").Access
		if listed := s.Do(t, testkit.ListTools(token)); strings.Count(listed.Body, `"clerk_user_get"`) != 1 {
			t.Errorf("got %s", listed)
		}
		s.Do(t, testkit.CallTool(token, "clerk_user_get", "")).Want(t, http.StatusOK, "alice@example.com")
		s.Stop(t)
		audit, err := s.Run(t.Context(), "audit", "--json")
		testkit.Check(t, err)
		if report := "two tools are named clerk_user_get"; !strings.Contains(s.Log(), report) || !strings.Contains(audit, report) {
			t.Errorf("the log or the audit log lacks the clash: %s", audit)
		}
	})
}

func TestAToolNotMarkedReadOnlyIsAWrite(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		b.add(&mcp.Tool{Name: "save_gently", Annotations: &mcp.ToolAnnotations{IdempotentHint: true, DestructiveHint: new(false)}}, returning(text("saved"), nil))
		s := b.front(t)
		onlyReads := func(token string) {
			t.Helper()
			if listed := s.Do(t, testkit.ListTools(token)).Want(t, http.StatusOK, "echo"); strings.Contains(listed.Body, "save") {
				t.Errorf("got %s", listed)
			}
			call(t, s, token, "echo", "hello")
			for _, tool := range []string{"save", "save_gently"} {
				s.Do(t, testkit.CallTool(token, tool, "")).Want(t, http.StatusForbidden, "insufficient_scope")
			}
		}
		onlyReads(readOnlyToken(t, s))
		token := s.SignIn(t, "alice").Access
		s.Restart(t, testkit.Options{Args: []string{"--read-only"}})
		onlyReads(token)
		if n := len(b.received("tools/call")); n != 2 {
			t.Errorf("%d calls arrived; want the two reads", n)
		}
	})
}

func readOnlyToken(t *testing.T, s *testkit.Server) string {
	t.Helper()
	return s.Flow(s.Register(t, testkit.PublicClient)).With(url.Values{"scope": {"tools:read"}}).Tokens(t, "alice").Access
}
