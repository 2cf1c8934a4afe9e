package clients

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

type redirectPair struct{ registered, sent string }

func TestLoopbackPortIsFree(t *testing.T) {
	t.Parallel()
	s := serve(t)
	each(t, map[string]redirectPair{
		"Claude Code adds a port to localhost": {"http://localhost/callback", "http://localhost:53124/callback"},
		"Zed adds a port to the address":       {"http://127.0.0.1/callback", "http://127.0.0.1:53124/callback"},
		"another port than the registered one": {"http://127.0.0.1:33418/", "http://127.0.0.1:59656/"},
		"no port where one was registered":     {"http://localhost:3118/callback", "http://localhost/callback"},
		"a slash for an empty path":            {"http://127.0.0.1:33418", "http://127.0.0.1:33418/"},
		"IPv6":                                 {"http://[::1]/callback", "http://[::1]:53124/callback"},
	}, func(t *testing.T, c redirectPair) { returnsTo(t, s, s.Flow(publicClient(t, s, c.registered)), c.sent) })
}

func TestOnlyTheLoopbackPortIsFree(t *testing.T) {
	t.Parallel()
	s := serve(t)
	each(t, map[string]redirectPair{
		"another path":               {"http://localhost/callback", "http://localhost:5000/other"},
		"a longer path":              {"http://localhost/callback", "http://localhost:5000/callback/x"},
		"an added query":             {"http://localhost/callback", "http://localhost:5000/callback?next=x"},
		"another name for loopback":  {"http://localhost/callback", "http://127.0.0.1:5000/callback"},
		"HTTP for HTTPS":             {"https://127.0.0.1/callback", "http://127.0.0.1:5000/callback"},
		"a port that is a password":  {"http://localhost/callback", "http://localhost:5000@app.example/callback"},
		"a port on a website":        {"https://app.example/callback", "https://app.example:8443/callback"},
		"a port in an app scheme":    {"app://localhost/callback", "app://localhost:5000/callback"},
		"another host in the scheme": {cursorApp, "cursor://other.extension/oauth/callback"},
	}, func(t *testing.T, c redirectPair) {
		flow := s.Flow(publicClient(t, s, c.registered)).With(url.Values{"redirect_uri": {c.sent}})
		stopsAtAPage(t, s, flow, http.StatusBadRequest, "redirect URI")
	})
	t.Run("not at the token endpoint", func(t *testing.T) {
		flow := s.Flow(publicClient(t, s, "http://localhost/callback")).With(url.Values{"redirect_uri": {"http://localhost:5000/callback"}})
		req := flow.Redeem(flow.Code(t, alice))
		req.Form.Set("redirect_uri", "http://localhost:5001/callback")
		s.Do(t, req).Want(t, http.StatusBadRequest, `"invalid_grant"`)
	})
}

func TestAllowRedirect(t *testing.T) {
	t.Parallel()
	s := serve(t)
	earlier := publicClient(t, s, cursorHosted, cursorApp)
	s.Restart(t, testkit.Options{Args: []string{
		"--allow-redirect", claudeCallback, "--allow-redirect", "https://chatgpt.com/connector/oauth/*",
		"--allow-redirect", "cursor://", "--allow-redirect", "http://localhost",
	}})
	each(t, map[string]string{
		"an exact URI": claudeCallback, "a prefix": "https://chatgpt.com/connector/oauth/abc",
		"a scheme": cursorApp, "loopback on any port": "http://localhost:6274/oauth/callback",
	}, func(t *testing.T, uri string) {
		client := publicClient(t, s, cursorHosted, uri)
		equal(t, "what is left of the registration", client.RedirectURIs, []string{uri})
		returnsTo(t, s, s.Flow(client), uri)
	})
	each(t, map[string]string{
		"below an exact URI": claudeCallback + "/x", "a look-alike host": "https://chatgpt.com.example/connector/oauth/abc",
		"beside a prefix": "https://chatgpt.com/connector/other", "out of a prefix": "https://chatgpt.com/connector/oauth/%2e%2e/other",
		"another scheme": "cursors://callback",
	}, func(t *testing.T, uri string) {
		body := ordinary.with(object{"redirect_uris": []string{uri}})
		s.Do(t, testkit.Request{Path: "/register", Body: body.String()}).Want(t, http.StatusBadRequest, `"invalid_redirect_uri"`)
	})
	t.Run("a client that is older than the rules", func(t *testing.T) {
		stopsAtAPage(t, s, s.Flow(earlier), http.StatusBadRequest, "--allow-redirect")
		returnsTo(t, s, s.Flow(earlier), cursorApp)
	})
}
