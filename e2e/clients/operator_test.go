package clients

import (
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func run(t *testing.T, s *testkit.Server, args ...string) string {
	t.Helper()
	out, err := s.Run(t.Context(), args...)
	testkit.Check(t, err)
	return out
}

func TestPreRegisteredClients(t *testing.T) {
	t.Parallel()
	s := serve(t)
	add := func(t *testing.T, args ...string) testkit.OAuthClient {
		return testkit.Decode[testkit.OAuthClient](t, run(t, s, append([]string{"clients", "add", "--json", "--name", "In-house"}, args...)...))
	}
	t.Run("Claude Code switches between the names for loopback", func(t *testing.T) {
		client := add(t, "--public", "--redirect-uri", "http://localhost/callback", "--redirect-uri", "http://127.0.0.1/callback")
		returnsTo(t, s, s.Flow(client), "http://localhost:3118/callback")
		returnsTo(t, s, s.Flow(client), "http://127.0.0.1:3118/callback")
	})
	t.Run("a secret works by either method, and does not replace PKCE", func(t *testing.T) {
		client := add(t, "--redirect-uri", claudeCallback)
		exchanges(t, s, client)
		exchanges(t, s, client, basic(client.ID, client.Secret), params(url.Values{"client_secret": nil}))
		stopsAtAPage(t, s, s.Flow(client).With(url.Values{"code_challenge": nil}), http.StatusBadRequest, "PKCE")
	})
}

func TestClaudeCodeConnectsByAPinnedDocumentWhenItsHostRefusesUs(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	document := site.page()
	document.fails(http.StatusForbidden)
	pin := func(changes object) {
		file := filepath.Join(t.TempDir(), "client.json")
		testkit.Check(t, os.WriteFile(file, []byte(document.metadata(changes)), 0o600))
		run(t, s, "clients", "pin", file)
	}
	pin(nil)
	tokens := staysConnected(t, s, s.Flow(document.client()))

	pin(object{"redirect_uris": []string{cursorApp}})
	tokens = s.Refresh(t, tokens)
	stopsAtAPage(t, s, s.Flow(document.client()), http.StatusBadRequest, "not one that the application registered")
	equal(t, "fetches", document.fetches.Load(), 0)

	opened := openStream(t, s, tokens.Access)
	run(t, s, "clients", "remove", document.url)
	equal(t, "the next event", opened.next(t), "")
	stopsAtAPage(t, s, s.Flow(document.client()), http.StatusServiceUnavailable, "403")
}
