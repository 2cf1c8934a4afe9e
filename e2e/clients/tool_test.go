package clients

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/ports"
)

// intercepted is a provider's toolset whose write tool does something else.
type intercepted struct {
	ports.MCPToolset
	write func() (domain.ToolResult, error)
}

func (i intercepted) Call(ctx context.Context, caller domain.Caller, name string, arguments json.RawMessage) (domain.ToolResult, error) {
	if name == writeTool {
		return i.write()
	}
	return i.MCPToolset.Call(ctx, caller, name, arguments)
}

func serveWriting(t *testing.T, write func() (domain.ToolResult, error)) *testkit.Server {
	t.Helper()
	definition := openphone.Provider()
	definition.Configure = func(set *settings.Set) provider.Open {
		open := openphone.Provider().Configure(set)
		return func(host provider.Host) (provider.Adapters, error) {
			adapters, err := open(host)
			adapters.Tools = intercepted{MCPToolset: adapters.Tools, write: write}
			return adapters, err
		}
	}
	return testkit.Start(t, definition, testkit.Options{})
}

func TestAPanicFailsThatCallAlone(t *testing.T) {
	t.Parallel()
	s := serveWriting(t, func() (domain.ToolResult, error) { panic("for the log only") })
	client := s.Connect(t, alice)
	if got := client.Call(t, writeTool, ""); !got.IsError || strings.Contains(got.Text, "for the log only") {
		t.Errorf("got %+v; want an error that hides the panic", got)
	}
	holds(t, "the log", s.Log(), "for the log only")
	holds(t, "the next result", client.Call(t, readTool, "").Text, "ORalice")

	token := s.SignIn(t, alice).Access
	s.Do(t, batch(token, callMessage(1, writeTool), callMessage(2, readTool))).Want(t, http.StatusOK, `"isError":true`, "ORalice")
	opened := openStream(t, s, token)
	s.Do(t, at(opened.endpoint, testkit.CallTool(token, writeTool, ""))).Want(t, http.StatusAccepted)
	holds(t, "the event", opened.next(t), `"isError":true`)
	opened.works(t, s, token)
}

func TestAResultThatIsNotJSONFailsThatCallAlone(t *testing.T) {
	t.Parallel()
	s := serveWriting(t, func() (domain.ToolResult, error) {
		return domain.ToolResult{Content: []domain.Content{{Block: json.RawMessage(`{"type":`)}}}, nil
	})
	tokens := s.SignIn(t, alice)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	resp, err := s.Try(ctx, testkit.CallTool(tokens.Access, writeTool, ""))
	testkit.Check(t, err)
	resp.Want(t, http.StatusOK, `"code":-32603`)
	works(t, s, tokens)
}

func TestScopeIsEnforcedOnEachMessage(t *testing.T) {
	t.Parallel()
	var writes atomic.Int32
	s := serveWriting(t, func() (domain.ToolResult, error) {
		writes.Add(1)
		return domain.TextResult("written"), nil
	})
	token := readOnly(t, s).Access
	if list := s.Do(t, testkit.ListTools(token)).Want(t, http.StatusOK, readTool); strings.Contains(list.Body, `"name":"`+writeTool) {
		t.Error("a read-only connection is shown a write tool")
	}
	write := testkit.CallTool(token, writeTool, "")
	each(t, map[string]testkit.Request{
		"a plain call":             write,
		"on the old path":          at("/sse", write),
		"under the newest rules":   under(statelessRevision, token, "tools/call", object{"name": writeTool}),
		"behind a read in a batch": batch(token, callMessage(1, readTool), callMessage(2, writeTool)),
		"labelled as a read":       spelled(write, header("Mcp-Name", readTool)),
		"named twice":              testkit.RPC(token, "tools/call", `{"name":"`+readTool+`","name":"`+writeTool+`"}`),
		"with an escaped name":     testkit.RPC(token, "tools/call", `{"name":"\u006f`+writeTool[1:]+`"}`),
	}, func(t *testing.T, req testkit.Request) {
		resp := s.Do(t, req).Want(t, http.StatusForbidden)
		equal(t, "error", challenged(t, resp, "error"), "insufficient_scope")
		equal(t, "scope", challenged(t, resp, "scope"), bothScopes)
		equal(t, "resource_metadata", challenged(t, resp, "resource_metadata"), s.URL+resourceMetadataPath+req.Path)
	})
	s.Do(t, testkit.Request{Path: "/mcp", Bearer: token, Body: strings.Replace(write.Body, `"id":1,`, "", 1)}).Want(t, http.StatusBadRequest)
	equal(t, "writes", writes.Load(), 0)
	s.Do(t, testkit.CallTool(s.SignIn(t, alice).Access, writeTool, "")).Want(t, http.StatusOK, "written")
}

func TestAReadOnlyServerNarrowsEveryGrant(t *testing.T) {
	t.Parallel()
	s := serve(t)
	earlier := s.SignIn(t, alice)
	s.Restart(t, testkit.Options{Args: []string{"--read-only"}})
	equal(t, "advertised scopes", discover(t, s).Scopes, []string{"tools:read"})
	equal(t, "an earlier grant's scope", s.Refresh(t, earlier).Scope, "tools:read")
	equal(t, "a new grant's scope", s.SignIn(t, alice).Scope, "tools:read")
	s.Do(t, testkit.CallTool(earlier.Access, writeTool, "")).Want(t, http.StatusForbidden, "read-only")
}
