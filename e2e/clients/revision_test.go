package clients

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	versionHeader     = "Mcp-Protocol-Version"
	statelessRevision = "2026-07-28"
)

var handshakeRevisions = []string{"2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25"}

// reply is a JSON-RPC response.
type reply struct {
	ID     json.RawMessage `json:"id"`
	Result object          `json:"result"`
	Error  *jsonrpc.Error  `json:"error"`
}

func result(t *testing.T, s *testkit.Server, req testkit.Request) object {
	t.Helper()
	resp := s.Do(t, req).Want(t, http.StatusOK)
	answer := testkit.Decode[reply](t, resp.Body)
	if answer.Error != nil || string(answer.ID) != "1" {
		t.Fatalf("got %s; want the result of request 1", resp)
	}
	return answer.Result
}

func initialize(token, revision string) testkit.Request {
	return testkit.RPC(token, "initialize", object{
		"protocolVersion": revision, "capabilities": object{}, "clientInfo": object{"name": "test", "version": "1"},
	}.String())
}

// under returns a request as a client of the revision frames it.
func under(revision, token, method string, params object) testkit.Request {
	headers := map[string]string{"Accept": "application/json, text/event-stream"}
	if revision >= "2025-06-18" {
		headers[versionHeader] = revision
	}
	if revision >= statelessRevision {
		headers["Mcp-Method"] = method
		headers["Mcp-Name"], _ = params["name"].(string)
		params = params.with(object{"_meta": object{
			"io.modelcontextprotocol/protocolVersion":    revision,
			"io.modelcontextprotocol/clientInfo":         object{"name": "test", "version": "1"},
			"io.modelcontextprotocol/clientCapabilities": object{},
		}})
	}
	req := testkit.RPC(token, method, params.String())
	req.Header = headers
	return req
}

func at(path string, req testkit.Request) testkit.Request {
	req.Path = path
	return req
}

func TestEveryRevisionOnEveryPath(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	for _, revision := range append([]string{statelessRevision}, handshakeRevisions...) {
		for _, path := range paths {
			t.Run(revision+" at "+path, func(t *testing.T) {
				call := func(method string, params object) string {
					return result(t, s, at(path, under(revision, token, method, params))).String()
				}
				if revision == statelessRevision {
					holds(t, "discovery", call("server/discover", object{}), append([]string{revision, `"tools":{}`}, handshakeRevisions...)...)
				} else {
					holds(t, "the handshake", result(t, s, at(path, initialize(token, revision))).String(), `"protocolVersion":"`+revision, `"capabilities":{"tools":{}}`)
					s.Do(t, testkit.Request{Path: path, Bearer: token, Body: `{"jsonrpc":"2.0","method":"notifications/initialized"}`}).Want(t, http.StatusAccepted)
					equal(t, "ping", call("ping", object{}), "{}")
					holds(t, "the resources, which some clients always ask for", call("resources/list", object{}), `"resources":[]`)
				}
				holds(t, "the list", call("tools/list", object{}), readTool, writeTool)
				holds(t, "the result", call("tools/call", object{"name": readTool}), "ORalice")
			})
		}
	}
}

func TestHandshakeSettlesOnARevision(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	type offer struct{ body, header, settled string }
	each(t, map[string]offer{
		"Claude Desktop offers one that is too new": {"2099-01-01", "", "2025-11-25"},
		"Claude.ai and ChatGPT still shake hands":   {"2025-06-18", "2025-06-18", "2025-06-18"},
		"one that is too new, in the header too":    {"2099-01-01", "2099-01-01", "2025-11-25"},
		"one that is too old, in the header too":    {"2024-10-07", "2024-10-07", "2025-11-25"},
		"the one that has no handshake":             {statelessRevision, statelessRevision, "2025-11-25"},
		"a header that disagrees with the body":     {"2025-03-26", statelessRevision, "2025-03-26"},
		"none":                                      {"", "", "2025-11-25"},
	}, func(t *testing.T, c offer) {
		equal[any](t, "revision", result(t, s, spelled(initialize(token, c.body), header(versionHeader, c.header)))["protocolVersion"], c.settled)
	})
}

func TestVersionHeaderAfterTheHandshake(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	list := func(version string) testkit.Response {
		return s.Do(t, spelled(testkit.ListTools(token), header(versionHeader, version)))
	}
	list("2025-06-18, 2025-06-18").Want(t, http.StatusOK, readTool) // fetch joins a header that was set twice
	list("2025-06-18, 2025-11-25").Want(t, http.StatusBadRequest)
	list("1999-01-01").Want(t, http.StatusBadRequest, "2025-11-25")
}

func TestStatelessRevision(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	request := func(method string, params object) testkit.Request {
		return under(statelessRevision, token, method, params)
	}
	t.Run("Claude Code needs caching hints on the list", func(t *testing.T) {
		list := result(t, s, request("tools/list", object{}))
		equal[any](t, "cacheScope", list["cacheScope"], "private")
		equal[any](t, "ttlMs", list["ttlMs"], 0.0)
	})
	t.Run("Claude Code needs a type on every result", func(t *testing.T) {
		for _, req := range []testkit.Request{
			request("server/discover", object{}), request("tools/list", object{}),
			request("tools/call", object{"name": readTool}), request("tools/call", object{"name": writeTool}),
		} {
			equal[any](t, "resultType", result(t, s, req)["resultType"], "complete")
		}
	})
	t.Run("a subscription ends at once, since no list ever changes", func(t *testing.T) {
		s.Do(t, request("subscriptions/listen", object{"notifications": object{"toolsListChanged": true}})).Want(t, http.StatusOK, "acknowledged", `"result"`)
	})
	mislabelled := request("tools/call", object{"name": writeTool})
	mislabelled.Header["Mcp-Name"] = readTool
	type refusal struct {
		req          testkit.Request
		status, code int
	}
	each(t, map[string]refusal{
		"a later revision":              {under("2099-01-01", token, "tools/list", object{}), http.StatusBadRequest, -32022},
		"a header unlike the body":      {mislabelled, http.StatusBadRequest, -32020},
		"an unknown method":             {request("tools/dance", object{}), http.StatusNotFound, jsonrpc.CodeMethodNotFound},
		"a feature that is not offered": {request("prompts/list", object{}), http.StatusNotFound, jsonrpc.CodeMethodNotFound},
	}, func(t *testing.T, c refusal) { s.Do(t, c.req).Want(t, c.status, fmt.Sprintf(`"code":%d`, c.code)) })
}
