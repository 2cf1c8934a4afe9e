package domain_test

import (
	"errors"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

func redirect(t *testing.T, text string) domain.Redirect {
	t.Helper()
	r, err := domain.ParseRedirect(text)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

var safeRedirects = []struct {
	uri         string
	destination domain.Destination
	place       string
}{
	{"https://Claude.ai/api/mcp/auth_callback", domain.DestinationWeb, "claude.ai"},
	{" https://example.com:8443/cb?tenant=1\r\n", domain.DestinationWeb, "example.com:8443"},
	{"https://localhost.example.com/", domain.DestinationWeb, "localhost.example.com"},
	{"http://localhost:3000/cb", domain.DestinationLoopback, "localhost:3000"},
	{"http://127.0.0.1", domain.DestinationLoopback, "127.0.0.1"},
	{"http://[::1]:9/cb", domain.DestinationLoopback, "[::1]:9"},
	{"cursor://anysphere.cursor-mcp/oauth/callback", domain.DestinationApp, "cursor://"},
	{"evil://claude.ai/cb", domain.DestinationApp, "evil://"},
	{"com.example.app:/oauth", domain.DestinationApp, "com.example.app://"},
}

var unsafeRedirects = []string{
	"", "/cb", "//example.com/cb", "example.com/cb", "https:example.com", "https:///example.com", "https://:443/",
	"javascript:alert(1)", "JaVaScRiPt://example.com/%0aalert(1)", "java\tscript:alert(1)", "data:text/html,hi", "file:///etc/passwd", "ms-word:ofe",
	"http://example.com/cb", "http://localhost.example.com/cb", "http://127.0.0.1.example.com/", "http://10.0.0.1/cb",
	"https://claude.ai@example.com/", `https://claude.ai\@example.com/`, "https://example.com/cb#", "https://example.com/a/../b", "https://example.com/a/%2e%2E/b",
	"https://exämple.com/", "https://ex%C3%A4mple.com/", "https://example.com/a b", "https://example.com/" + strings.Repeat("a", 2048),
}

func TestParseRedirect(t *testing.T) {
	for _, want := range safeRedirects {
		if got := redirect(t, want.uri); got.Destination() != want.destination || got.Place() != want.place {
			t.Errorf("%q leads to %s %q, want %s %q", want.uri, got.Destination(), got.Place(), want.destination, want.place)
		}
	}
	for _, uri := range unsafeRedirects {
		if _, err := domain.ParseRedirect(uri); !errors.Is(err, domain.ErrInvalid) {
			t.Errorf("%q: got %v, want a refusal", uri, err)
		}
	}
}

func TestOnlyALoopbackPortMayDifferFromTheRegistration(t *testing.T) {
	for _, c := range []struct {
		registered, requested string
		want                  bool
	}{
		{"https://example.com/cb", "https://example.com/cb", true},
		{"http://127.0.0.1:1/cb", "http://127.0.0.1:2/cb", true},
		{"http://localhost", "http://localhost:2/", true},
		{"https://example.com/cb", "https://example.com:8443/cb", false},
		{"https://example.com/cb", "https://example.com/cb/", false},
		{"https://example.com/cb", "https://example.com/cb?next=1", false},
		{"http://127.0.0.1:1/cb", "http://127.0.0.1:1/other", false},
		{"http://127.0.0.1:1/cb", "http://127.0.0.1:1/cb?next=1", false},
		{"http://127.0.0.1:1/cb", "http://127.0.0.2:1/cb", false},
		{"app://localhost:1/cb", "app://localhost:2/cb", false},
	} {
		if got := redirect(t, c.registered).Admits(redirect(t, c.requested)); got != c.want {
			t.Errorf("%s admits %s: got %v", c.registered, c.requested, got)
		}
	}
}

func TestRedirectRules(t *testing.T) {
	for _, c := range []struct {
		rule            string
		allowed, others []string
	}{
		{"https://example.com/cb", []string{"https://example.com/cb", "https://example.com/cb/"}, []string{"https://example.com/cb2", "https://example.com/cb?x"}},
		{"https://example.com/oauth/*", []string{"https://example.com/oauth/1"}, []string{"https://example.com/oauth2", "https://example.com:8443/oauth/1"}},
		{"https://example.com", []string{"https://EXAMPLE.com/any"}, []string{"https://example.com.test/", "https://sub.example.com/"}},
		{"https://example.com*", []string{"https://example.com/any"}, []string{"https://example.com.test/"}},
		{"http://localhost", []string{"http://localhost:9/cb"}, []string{"http://127.0.0.1:9/cb"}},
		{"cursor://", []string{"cursor://any/cb"}, []string{"cursors://any/cb", "https://cursor/"}},
	} {
		rule, err := domain.ParseRedirectRule(c.rule)
		if err != nil {
			t.Fatal(err)
		}
		for i, uri := range append(c.allowed, c.others...) {
			if err := (domain.RedirectRules{rule}).Check(redirect(t, uri)); (err == nil) != (i < len(c.allowed)) {
				t.Errorf("rule %s, URI %s: got %v", c.rule, uri, err)
			}
		}
	}
	if _, err := domain.ParseRedirectRule("https://*.example.com/"); err == nil {
		t.Error("a star inside a rule was accepted")
	}
}

// browserAuthority finds the host as a browser does, without Go's parser.
var browserAuthority = regexp.MustCompile(`(?i)^https?:[/\\]*(?:[^/\\?#]*@)?([^/\\?#]*)`)

func FuzzParseRedirect(f *testing.F) {
	for _, safe := range safeRedirects {
		f.Add(safe.uri)
	}
	for _, uri := range unsafeRedirects {
		f.Add(uri)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := domain.ParseRedirect(text)
		if err != nil {
			return
		}
		if match := browserAuthority.FindStringSubmatch(r.String()); match == nil != (r.Destination() == domain.DestinationApp) {
			t.Fatalf("%q is classed as %s", text, r.Destination())
		} else if match != nil && strings.ToLower(match[1]) != r.Place() {
			t.Fatalf("a browser takes %q to %q, but the consent page says %q", text, match[1], r.Place())
		}
		const state = "a b&c#d"
		sent, err := url.Parse(r.With(url.Values{"fuzzed_state": {state}}))
		if err != nil || sent.Fragment != "" || !strings.HasSuffix(sent.RawQuery, "fuzzed_state=a%20b%26c%23d") {
			t.Fatalf("%q with a parameter is %v, %v", text, sent, err)
		}
	})
}
