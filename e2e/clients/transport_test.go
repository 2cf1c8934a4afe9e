package clients

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const eventStream = "text/event-stream"

func TestAnyAcceptHeader(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	type accept struct{ header, gets string }
	each(t, map[string]accept{
		"Gemini CLI accepts only JSON": {"application/json", "application/json"},
		"Open WebUI accepts anything":  {"*/*", "application/json"},
		"none":                         {"", "application/json"},
		"both":                         {"text/event-stream, Application/JSON", "application/json"},
		"only events":                  {"Text/Event-Stream; charset=utf-8", eventStream},
		"events, and JSON ruled out":   {"application/json;q=0, text/event-stream", eventStream},
		"neither":                      {"text/html, ;;=", "application/json"},
	}, func(t *testing.T, c accept) {
		resp := s.Do(t, spelled(testkit.ListTools(token), header("Accept", c.header))).Want(t, http.StatusOK, readTool)
		equal(t, "Content-Type", resp.Header.Get("Content-Type"), c.gets)
		equal(t, "framed as an event", strings.HasPrefix(resp.Body, "event: message\ndata: {"), c.gets == eventStream)
	})
}

func TestMessageSpellings(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	params := func(text string) respell {
		return func(req *testkit.Request) { req.Body = testkit.RPC("", "tools/call", text).Body }
	}
	each(t, map[string]respell{
		"Claude Code sends a stale session id": header("Mcp-Session-Id", "from-before-the-restart"),
		"an event id to resume from":           header("Last-Event-ID", "7"),
		"no Content-Type":                      header("Content-Type", ""),
		"curl's default Content-Type":          header("Content-Type", "application/x-www-form-urlencoded"),
		"the scheme in lower case":             header("Authorization", "bearer   "+token),
		"a tab after the scheme":               header("Authorization", "Bearer\t"+token),
		"the same token set twice":             header("Authorization", "Bearer "+token+", Bearer "+token),
		"a byte-order mark":                    func(req *testkit.Request) { req.Body = "\ufeff\n" + req.Body },
		"a trailing slash":                     func(req *testkit.Request) { req.Path = "/api/mcp/" },
		"no arguments":                         params(`{"name":"` + readTool + `"}`),
		"null arguments and metadata":          params(`{"name":"` + readTool + `","arguments":null,"_meta":null}`),
		"a progress token and unknown fields":  params(`{"name":"` + readTool + `","_meta":{"progressToken":3},"x":1}`),
	}, func(t *testing.T, change respell) {
		resp := s.Do(t, spelled(testkit.CallTool(token, readTool, ""), change)).Want(t, http.StatusOK, "ORalice")
		equal(t, "Mcp-Session-Id", resp.Header.Get("Mcp-Session-Id"), "")
	})
	each(t, map[string]string{"a list with no params": ``, "a list with null params": `,"params":null`, "a list with a null cursor": `,"params":{"cursor":null}`},
		func(t *testing.T, params string) {
			body := `{"jsonrpc":"2.0","id":"a","method":"tools/list"` + params + `}`
			s.Do(t, testkit.Request{Path: "/mcp", Bearer: token, Body: body}).Want(t, http.StatusOK, `"id":"a"`, readTool)
		})
	t.Run("two different tokens are refused", func(t *testing.T) {
		both := header("Authorization", "Bearer "+token+", Bearer "+s.SignIn(t, bob).Access)
		s.Do(t, spelled(testkit.ListTools(""), both)).Want(t, http.StatusUnauthorized)
	})
	t.Run("a token in the address is not read", func(t *testing.T) {
		s.Do(t, at("/mcp?access_token="+token, testkit.ListTools(""))).Want(t, http.StatusUnauthorized)
	})
}

func TestCursorOpensAStreamOnAStatelessServer(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	for request, allow := range map[string]string{"GET /mcp": "POST", "GET /api/mcp": "POST", "DELETE /mcp": "POST", "DELETE /sse": "GET, POST"} {
		method, path, _ := strings.Cut(request, " ")
		resp := s.Do(t, testkit.Request{Method: method, Path: path, Bearer: token, Header: map[string]string{"Accept": eventStream}})
		equal(t, request, resp.Want(t, http.StatusMethodNotAllowed).Header.Get("Allow"), allow)
	}
}

func TestUnusableMessagesGetJSONRPCErrors(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	message := func(rest string) string { return `{"jsonrpc":"2.0","id":1,` + rest + `}` }
	type refusal struct {
		body   string
		status int
		code   int64
	}
	each(t, map[string]refusal{
		"not JSON":                {`{"jsonrpc"`, http.StatusBadRequest, jsonrpc.CodeParseError},
		"only space":              {` `, http.StatusBadRequest, jsonrpc.CodeParseError},
		"null":                    {`null`, http.StatusBadRequest, jsonrpc.CodeInvalidRequest},
		"an empty batch":          {`[]`, http.StatusBadRequest, jsonrpc.CodeInvalidRequest},
		"no framing":              {`{"method":"tools/list"}`, http.StatusBadRequest, jsonrpc.CodeInvalidRequest},
		"a call with no params":   {message(`"method":"tools/call"`), http.StatusBadRequest, jsonrpc.CodeInvalidRequest},
		"a call with null params": {message(`"method":"tools/call","params":null`), http.StatusOK, jsonrpc.CodeInvalidRequest},
		"a call with a list":      {message(`"method":"tools/call","params":[]`), http.StatusOK, jsonrpc.CodeInvalidParams},
		"an unknown tool":         {message(`"method":"tools/call","params":{"name":"x"}`), http.StatusOK, jsonrpc.CodeInvalidParams},
		"an unknown method":       {message(`"method":"tasks/dance"`), http.StatusOK, jsonrpc.CodeMethodNotFound},
	}, func(t *testing.T, c refusal) {
		s.Do(t, testkit.Request{Path: "/mcp", Bearer: token, Body: c.body}).Want(t, c.status, `"jsonrpc":"2.0"`, fmt.Sprintf(`"code":%d`, c.code))
	})
	s.Do(t, testkit.Request{Path: "/mcp", Bearer: token, Body: `{"jsonrpc":"2.0","method":"notifications/dance"}`}).Want(t, http.StatusAccepted)
	s.Do(t, testkit.CallTool(token, readTool, `"`+strings.Repeat("x", 4<<20)+`"`)).Want(t, http.StatusRequestEntityTooLarge)
}

// The SDK runs each method in a goroutine of its own, where a panic would end the process.
func TestEveryMethodAnswersOddParams(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	for method := range strings.FieldsSeq(`initialize ping server/discover tools/list tools/call prompts/list prompts/get completion/complete
		resources/list resources/templates/list resources/read resources/subscribe resources/unsubscribe logging/setLevel subscriptions/listen
		notifications/initialized notifications/cancelled notifications/progress notifications/roots/list_changed`) {
		requests := []testkit.Request{under(statelessRevision, token, method, object{}), batch(token, testkit.RPC("", method, "").Body)}
		for _, params := range []string{"null", "{}", "[]", `{"name":null,"uri":"%","ref":null,"cursor":"x","notifications":{},"_meta":{}}`} {
			requests = append(requests, testkit.RPC(token, method, params))
		}
		for _, req := range requests {
			if strings.HasPrefix(method, "notifications/") {
				req.Body = strings.Replace(req.Body, `"id":1,`, "", 1)
			}
			if resp := s.Do(t, req); resp.Status >= 500 || resp.Status != http.StatusAccepted && !strings.Contains(resp.Body, `"jsonrpc":"2.0"`) {
				t.Errorf("%s got %s; want a JSON-RPC answer", req.Body, resp)
			}
		}
	}
}

func batch(token string, messages ...string) testkit.Request {
	return testkit.Request{Path: "/mcp", Bearer: token, Body: "[" + strings.Join(messages, ",") + "]"}
}

func callMessage(id int, tool string) string {
	return fmt.Sprintf(`{"jsonrpc":"2.0","id":%d,"method":"tools/call","params":{"name":%q}}`, id, tool)
}

func TestBatches(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token, read := s.SignIn(t, alice).Access, callMessage(1, readTool)
	const notification = `{"jsonrpc":"2.0","method":"notifications/initialized"}`
	type outcomes struct{ messages, want []string }
	each(t, map[string]outcomes{
		"calls and a notification": {[]string{read, notification, callMessage(2, readTool)}, []string{"1 ok", "2 ok"}},
		"one message":              {[]string{read}, []string{"1 ok"}},
		"an unknown method":        {[]string{`{"jsonrpc":"2.0","id":2,"method":"tasks/dance"}`, read}, []string{"2 -32601", "1 ok"}},
		"an item that is no call":  {[]string{read, `7`, `[` + read + `]`}, []string{"1 ok", "null -32600", "null -32600"}},
		"one id used twice":        {[]string{read, read}, []string{"1 ok", "1 ok"}},
	}, func(t *testing.T, c outcomes) {
		var got []string
		for _, answer := range testkit.Decode[[]reply](t, s.Do(t, batch(token, c.messages...)).Want(t, http.StatusOK).Body) {
			if answer.Error != nil {
				got = append(got, fmt.Sprint(string(answer.ID), " ", answer.Error.Code))
			} else {
				got = append(got, string(answer.ID)+" ok")
			}
		}
		equal(t, "outcomes", got, c.want)
	})
	s.Do(t, batch(token, notification, notification)).Want(t, http.StatusAccepted)
	s.Do(t, spelled(batch(token, read), header(versionHeader, "2025-06-18"))).Want(t, http.StatusBadRequest, "batching")
}

func TestEachMessageOfABatchIsCounted(t *testing.T) {
	t.Parallel()
	s := serve(t, "--rate-limit-free", "10")
	token := s.SignIn(t, alice).Access
	pings := func(n int) testkit.Request {
		messages := make([]string, n)
		for i := range messages {
			messages[i] = fmt.Sprintf(`{"jsonrpc":"2.0","id":%d,"method":"ping"}`, i)
		}
		return batch(token, messages...)
	}
	s.Do(t, pings(101)).Want(t, http.StatusBadRequest, "at most 100") // and not 429, since waiting would never help
	equal(t, "remaining", s.Do(t, pings(6)).Want(t, http.StatusOK).Header.Get("RateLimit-Remaining"), "3")
	s.Do(t, pings(4)).Want(t, http.StatusTooManyRequests)
}

func TestABatchWithTextAfterItIsNotRun(t *testing.T) {
	t.Parallel()
	s := serve(t, "--rate-limit-free", "2")
	req := batch(s.SignIn(t, alice).Access, callMessage(1, readTool), callMessage(2, readTool), callMessage(3, readTool))
	req.Body += "x"
	s.Do(t, req).Want(t, http.StatusBadRequest, "-32700")
}

func TestClaudeAIBringsManyUsersFromOneAddress(t *testing.T) {
	t.Parallel()
	s := serve(t, "--rate-limit-free", "3", "--rate-limit-anonymous", "10")
	quiet, busy := s.SignIn(t, alice), s.SignIn(t, bob)
	for _, token := range []string{busy.Access, "a stranger's"} {
		eventually(t, "the limit is reached", func() bool { return s.Do(t, testkit.ListTools(token)).Status == http.StatusTooManyRequests })
	}
	works(t, s, s.Refresh(t, quiet))
}
