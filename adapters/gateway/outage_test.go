package gateway_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const unknownOutcome = "The outcome is unknown"

func TestCallsFailClearlyWhileTheServerIsDownAndThenRecover(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		b.stop()
		s := b.front(t)
		token := s.SignIn(t, "alice").Access
		// The first outage comes before there is a session, and the second takes one with it.
		for range 2 {
			for _, tool := range []string{"echo", "save"} {
				if answer := call(t, s, token, tool, failed, "could not be reached"); strings.Contains(answer.Body, b.address) || strings.Contains(answer.Body, unknownOutcome) {
					t.Errorf("got %s", answer)
				}
			}
			s.Do(t, testkit.ListTools(token)).Want(t, http.StatusOK, "clerk_user_get")
			s.Do(t, testkit.CallTool(token, "clerk_user_get", "")).Want(t, http.StatusOK, "alice@example.com")
			b.start(t)
			call(t, s, token, "save", "saved")
			b.stop()
		}
		if n := b.saves.Load(); n != 2 || !strings.Contains(s.Log(), "connection refused") {
			t.Errorf("there were %d saves, or the log lacks the cause", n)
		}
	})
}

func TestARestartAsAnotherKindOfServer(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		s := b.front(t)
		token := s.SignIn(t, "alice").Access
		for _, next := range []kind{sessions, stateless, sessions, kinds["stateless older"]} {
			call(t, s, token, "echo", "hello")
			b.stop()
			b.kind = next
			b.start(t)
			call(t, s, token, "echo") // this one may fail
		}
		call(t, s, token, "echo", "hello")
	})
}

func TestALostSessionIsReplacedUnnoticed(t *testing.T) {
	t.Parallel()
	b := newBackend(t, sessions)
	s := b.front(t)
	token := s.SignIn(t, "alice").Access
	call(t, s, token, "echo", "hello")
	for i, status := range []int{http.StatusNotFound, http.StatusBadRequest} {
		calls := b.received("tools/call")
		lost := calls[len(calls)-1].header.Get("Mcp-Session-Id")
		b.interpose(func(w http.ResponseWriter, _ *http.Request, r request) bool {
			if r.header.Get("Mcp-Session-Id") != lost {
				return false
			}
			http.Error(w, `{"jsonrpc":"2.0","id":null,"error":{"code":-32000,"message":"No valid session ID"}}`, status)
			return true
		})
		if call(t, s, token, "save", "saved"); int(b.saves.Load()) != i+1 {
			t.Errorf("after %d, there were %d saves", status, b.saves.Load())
		}
	}
}

func TestAToolThatComesBackAsAWriteIsNotRunForAReader(t *testing.T) {
	t.Parallel()
	b := newBackend(t, sessions)
	tools, reader := b.toolset(t), writer("alice")
	reader.Scope = domain.ScopeRead
	_, err := tools.Tools(t.Context(), reader)
	testkit.Check(t, err)
	b.add(&mcp.Tool{Name: "echo"}, returning(text("changed something"), nil))
	for session := range b.Sessions() {
		testkit.Check(t, session.Close())
	}
	if result, err := tools.Call(t.Context(), reader, "echo", nil); !errors.Is(err, domain.ErrInsufficientScope) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestOnlyAReadIsRepeatedAfterAnUnclearAnswer(t *testing.T) {
	stream := func(events string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/event-stream")
			_, _ = io.WriteString(w, events)
		}
	}
	faults := map[string]http.HandlerFunc{
		"hang-up":      func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"502":          func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) },
		"a page":       func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>Welcome") },
		"empty stream": stream(": hello\n\n"),
		"bad event":    stream("data: {\n\n"),
		// The attempt to resume gets 404, which must not pass for a call that was never run.
		"stream lost with its session": stream("id: 1\nretry: 1\ndata:\n\n"),
	}
	eachKind(t, func(t *testing.T, b *backend) {
		s := b.front(t)
		token := s.SignIn(t, "alice").Access
		for name, fault := range faults {
			for tool, want := range map[string]int{"save": 1, "echo": 2} {
				before, end := len(b.received("tools/call")), b.interpose(onCalls(fault))
				answer := call(t, s, token, tool, failed)
				if got := len(b.received("tools/call")) - before; got != want || strings.Contains(answer.Body, unknownOutcome) != (tool == "save") {
					t.Errorf("%s: %s was sent %d times, and gave %s", name, tool, got, answer)
				}
				end()
				call(t, s, token, "save", "saved")
			}
		}
	})
}

func onCalls(fault http.HandlerFunc) interceptor {
	return func(w http.ResponseWriter, r *http.Request, seen request) bool {
		switch seen.Method {
		case "tools/call":
			fault(w, r)
		case http.MethodGet:
			http.NotFound(w, r)
		default:
			return false
		}
		return true
	}
}

func TestRefusalsSayWhatIsWrongAndSignNobodyOut(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		s := b.front(t)
		token := s.SignIn(t, "alice").Access
		for status, want := range map[int]string{
			http.StatusUnauthorized: "issuer, audience and keys", http.StatusForbidden: "does not allow", http.StatusTooManyRequests: "Try again later",
			http.StatusNotFound: "--gateway-url", http.StatusMethodNotAllowed: "--gateway-url", http.StatusRequestEntityTooLarge: "Send less",
		} {
			end := b.answer("", status, `{"error":"in another form"}`)
			// Once on a session that works, and once for a caller who has none yet.
			for _, token := range []string{token, s.SignIn(t, "bob").Access} {
				if answer := call(t, s, token, "save", failed, http.StatusText(status), want); strings.Contains(answer.Body, unknownOutcome) {
					t.Errorf("got %s", answer)
				}
			}
			end()
			call(t, s, token, "save", "saved")
		}
	})
}

func TestACancelledCallEndsOnTheServerAndSparesTheSession(t *testing.T) {
	t.Parallel()
	b := newBackend(t, sessions)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan struct{})
	b.add(&mcp.Tool{Name: "wait"}, func(running context.Context, _ *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		cancel()
		<-running.Done()
		close(ended)
		return nil, running.Err()
	})
	tools := b.toolset(t)
	if _, err := tools.Call(ctx, writer("alice"), "wait", nil); !errors.Is(err, domain.ErrOutcomeUnknown) {
		t.Errorf("got %v", err)
	}
	<-ended
	if _, err := tools.Call(t.Context(), writer("alice"), "save", nil); err != nil || len(b.received("initialize")) != 1 {
		t.Errorf("got %v after %d handshakes", err, len(b.received("initialize")))
	}
}

func TestAListWithoutEndIsRefused(t *testing.T) {
	t.Parallel()
	b := newBackend(t, stateless)
	b.answer("tools/list", http.StatusOK, result(`{"tools":[],"nextCursor":"more","ttlMs":60000}`))
	if _, err := b.toolset(t).Tools(t.Context(), writer("alice")); !errors.Is(err, domain.ErrUnavailable) || !strings.Contains(err.Error(), "pages") {
		t.Errorf("got %v", err)
	}
}
