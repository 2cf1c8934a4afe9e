package gateway_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/gateway"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestParseURL(t *testing.T) {
	for text, want := range map[string]string{
		"https://Tools.example.com/mcp/":  "https://tools.example.com/mcp",
		"HTTP://localhost:3000/mcp":       "http://localhost:3000/mcp",
		"http://tools:3000/mcp":           "http://tools:3000/mcp",
		"http://tools.default.svc/mcp":    "http://tools.default.svc/mcp",
		"http://10.1.2.3":                 "http://10.1.2.3",
		"http://[::1]:3000/mcp":           "http://[::1]:3000/mcp",
		"http://tools.example.com/mcp":    "",
		"http://a.local.example.com/mcp":  "",
		"http://192.0.2.1/mcp":            "",
		"http://[2001:db8::1]/mcp":        "",
		"http://ann:secret@tools/mcp":     "",
		"https://example.com/?key=secret": "",
		"tools:3000/mcp":                  "",
		"http:///mcp":                     "",
	} {
		if got, err := gateway.ParseURL(text); got != want || (err != nil) != (want == "") || err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("%s gave %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestABadURLStopsStartUp(t *testing.T) {
	t.Parallel()
	s := newBackend(t, stateless).front(t)
	if _, err := s.Run(t.Context(), "serve", "--gateway-url", "localhost:3000"); err == nil || !strings.Contains(err.Error(), `--gateway-url "localhost:3000": use a full URL`) {
		t.Errorf("got %v", err)
	}
}

func TestAServerThatInsistsOnATrailingSlash(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		b.interpose(func(w http.ResponseWriter, r *http.Request, _ request) bool {
			if r.URL.Path == "/mcp" {
				http.Redirect(w, r, "/mcp/", http.StatusTemporaryRedirect)
			}
			return r.URL.Path == "/mcp"
		})
		_, err := b.toolset(t).Call(t.Context(), writer("alice"), "save", nil)
		testkit.Check(t, err)
	})
}

func TestAnAssertionFollowsNoRedirect(t *testing.T) {
	t.Parallel()
	b, elsewhere := newBackend(t, stateless), newBackend(t, stateless)
	b.interpose(func(w http.ResponseWriter, r *http.Request, _ request) bool {
		http.Redirect(w, r, elsewhere.url, http.StatusTemporaryRedirect)
		return true
	})
	_, err := b.toolset(t).Tools(t.Context(), writer("alice"))
	if err == nil || !strings.Contains(err.Error(), "307 Temporary Redirect") || len(elsewhere.received("")) > 0 {
		t.Errorf("got %v, and %d requests went elsewhere", err, len(elsewhere.received("")))
	}
}
