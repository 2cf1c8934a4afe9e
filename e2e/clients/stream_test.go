package clients

import (
	"bufio"
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"
	"golang.org/x/oauth2"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

// stream is an open GET /sse.
type stream struct {
	// endpoint is where its messages are posted.
	endpoint string
	lines    *bufio.Scanner
	close    context.CancelFunc
}

func openStream(t *testing.T, s *testkit.Server, token string) *stream {
	t.Helper()
	opened, status := tryStream(t, s, token)
	if status != http.StatusOK {
		t.Fatalf("GET /sse answered %d", status)
	}
	return opened
}

func tryStream(t *testing.T, s *testkit.Server, token string) (*stream, int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	t.Cleanup(cancel)
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, s.URL+"/sse", nil)
	testkit.Check(t, err)
	req.Header.Set("Authorization", "Bearer "+token)
	resp, err := s.HTTP.Do(req)
	testkit.Check(t, err)
	t.Cleanup(func() { resp.Body.Close() })
	opened := &stream{lines: bufio.NewScanner(resp.Body), close: cancel}
	if resp.StatusCode == http.StatusOK {
		equal(t, "Content-Type", resp.Header.Get("Content-Type"), eventStream)
		equal(t, "X-Accel-Buffering", resp.Header.Get("X-Accel-Buffering"), "no")
		opened.endpoint = opened.next(t)
	}
	return opened, resp.StatusCode
}

// next returns the next event's data, or "" once the server has ended the stream.
func (s *stream) next(t *testing.T) string {
	t.Helper()
	for s.lines.Scan() {
		if data, ok := strings.CutPrefix(s.lines.Text(), "data: "); ok {
			return data
		}
	}
	testkit.Check(t, s.lines.Err())
	return ""
}

func (s *stream) works(t *testing.T, server *testkit.Server, token string) {
	t.Helper()
	server.Do(t, at(s.endpoint, testkit.CallTool(token, readTool, ""))).Want(t, http.StatusAccepted)
	holds(t, "the event", s.next(t), "ORalice")
}

func TestGoSDKOverTheOldTransport(t *testing.T) {
	t.Parallel()
	s := serve(t)
	bearer := oauth2.StaticTokenSource(&oauth2.Token{AccessToken: s.SignIn(t, alice).Access})
	transport := &mcp.SSEClientTransport{Endpoint: s.URL + "/sse", HTTPClient: &http.Client{Transport: &oauth2.Transport{Source: bearer, Base: s.HTTP.Transport}}}
	session, err := mcp.NewClient(&mcp.Implementation{Name: "test", Version: "1"}, nil).Connect(t.Context(), transport, nil)
	testkit.Check(t, err)
	defer session.Close()
	holds(t, "the result", (&testkit.Client{Session: session}).Call(t, readTool, "").Text, "ORalice")
}

func TestStreamIsTiedToItsGrant(t *testing.T) {
	t.Parallel()
	s := serve(t)
	tokens := s.SignIn(t, alice)
	opened := openStream(t, s, tokens.Access)
	type stranger struct {
		token  string
		status int
	}
	each(t, map[string]stranger{
		"no token":                         {"", http.StatusUnauthorized},
		"another person":                   {s.Flow(tokens.Client).Tokens(t, bob).Access, http.StatusNotFound},
		"another grant of the same client": {s.Flow(tokens.Client).Tokens(t, alice).Access, http.StatusNotFound},
	}, func(t *testing.T, c stranger) {
		s.Do(t, at(opened.endpoint, testkit.ListTools(c.token))).Want(t, c.status)
	})
	opened.works(t, s, s.Refresh(t, tokens).Access)
}

func TestStreamCarriesOnlyAnswers(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := readOnly(t, s).Access
	opened := openStream(t, s, token)
	s.Do(t, testkit.Request{Path: opened.endpoint, Bearer: token, Body: `{"jsonrpc":"2.0","method":"notifications/initialized"}`}).Want(t, http.StatusAccepted)
	s.Do(t, at(opened.endpoint, testkit.CallTool(token, writeTool, ""))).Want(t, http.StatusForbidden)
	s.Do(t, at(opened.endpoint, testkit.RPC(token, "tasks/dance", ""))).Want(t, http.StatusAccepted)
	holds(t, "the first event", opened.next(t), `"code":-32601`)
	opened.works(t, s, token)
}

func TestStreamsAreBoundedPerPerson(t *testing.T) {
	t.Parallel()
	s := serve(t)
	token := s.SignIn(t, alice).Access
	first := openStream(t, s, token)
	for range 15 {
		openStream(t, s, token)
	}
	_, status := tryStream(t, s, s.SignIn(t, alice).Access)
	equal(t, "the seventeenth", status, http.StatusTooManyRequests)
	openStream(t, s, s.SignIn(t, bob).Access)

	first.close()
	eventually(t, "the closed stream's place is free", func() bool {
		_, status := tryStream(t, s, token)
		return status == http.StatusOK
	})
	s.Do(t, at(first.endpoint, testkit.ListTools(token))).Want(t, http.StatusNotFound, "GET /sse")
}

func TestStreamClosesWhenItsGrantEnds(t *testing.T) {
	t.Parallel()
	s := serve(t)
	replica := s.Replica(t, testkit.Options{Args: []string{"--public-url", s.PublicURL}})
	bystander := s.SignIn(t, alice).Access
	kept := openStream(t, s, bystander)
	each(t, map[string]*testkit.Server{"revoked here": s, "revoked on a replica": replica}, func(t *testing.T, revoker *testkit.Server) {
		tokens := s.SignIn(t, alice)
		opened := openStream(t, s, tokens.Access)
		revoker.Do(t, about(tokens.Client, "/revoke", tokens.Refresh, "")).Want(t, http.StatusOK)
		equal(t, "the next event", opened.next(t), "")
	})
	kept.works(t, s, bystander)
	s.Stop(t) // fails if the stream holds up the drain
	equal(t, "the event after a shutdown", kept.next(t), "")
}
