package clients

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/internal/browser"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// answer returns the redirect that ends a flow once the person has allowed or denied it.
func answer(t *testing.T, s *testkit.Server, location, approved string) *browser.Page {
	t.Helper()
	page, err := s.Browser(t, alice).SignIn(t.Context(), location, url.Values{"approved": {approved}})
	testkit.Check(t, err)
	if page.Status != http.StatusSeeOther {
		t.Fatalf("%s; want 303", page)
	}
	return page
}

// returnsTo expects the code at the URI exactly as the client spelled it, and redeems it.
func returnsTo(t *testing.T, s *testkit.Server, flow *testkit.Flow, uri string) {
	t.Helper()
	page := answer(t, s, flow.With(url.Values{"redirect_uri": {uri}}).URL(), "true")
	if rest, ok := strings.CutPrefix(page.Location(), uri); !ok || !strings.HasPrefix(rest[1:], "code=") {
		t.Fatalf("the browser went to %q; want %q with a code", page.Location(), uri)
	}
	works(t, s, flow.Client.Tokens(t, s.Do(t, flow.Redeem(page.Callback().Get("code")))))
}

func TestAuthorizationParameters(t *testing.T) {
	t.Parallel()
	s := serve(t)
	client, origin := s.Register(t, testkit.PublicClient), s.PublicURL
	each(t, map[string]url.Values{
		"Claude.ai names the origin as the resource":   {"resource": {origin}},
		"Claude Code names the origin with a slash":    {"resource": {origin + "/"}},
		"n8n names no resource":                        {"resource": nil},
		"Claude Code sends OIDC scopes and a prompt":   {"resource": nil, "scope": {"openid profile email offline_access"}, "prompt": {"consent"}},
		"Copilot Studio names no scope":                {"scope": nil},
		"Codex takes scopes from the server's list":    {"scope": {strings.Join(discover(t, s).Scopes, " ")}},
		"Claude.ai asks for a scope of its own":        {"scope": {"claudeai"}},
		"Claude.ai does not ask for offline_access":    {"scope": {bothScopes}},
		"the resource with a slash":                    {"resource": {origin + "/mcp/"}},
		"the resource with a doubled slash":            {"resource": {origin + "//mcp"}},
		"the resource with a query":                    {"resource": {origin + "/mcp?v=2"}},
		"the resource in capitals, as localhost":       {"resource": {strings.Replace(origin, "http://127.0.0.1", "HTTP://LocalHost", 1) + "/mcp"}},
		"the resource under each of its names":         {"resource": {origin + "/sse", origin + "/api/mcp"}},
		"scopes with commas, capitals and repeats":     {"scope": {" tools:read,Tools:Write ", "tools:read"}},
		"writing, which implies reading":               {"scope": {"tools:write"}},
		"blank parameters":                             {"scope": {""}, "resource": {""}, "response_mode": {""}, "response_type": {""}},
		"the only redirect left out":                   {"redirect_uri": nil},
		"repeated parameters":                          {"client_id": {client.ID, client.ID}, "response_type": {"code", "", "code"}},
		"stray spaces and capitals":                    {"client_id": {client.ID + "\n"}, "redirect_uri": {" " + testkit.RedirectURI}, "response_type": {"Code "}, "code_challenge_method": {"s256"}},
		"the default response mode":                    {"response_mode": {"query"}},
		"parameters of other servers":                  {"nonce": {"n"}, "audience": {"api"}, "access_type": {"offline"}, "prompt": {"none", "login"}, "max_age": {"x"}, "registration": {"{}"}},
		"a long list of scopes that mean nothing here": {"scope": {strings.Repeat("unknown ", 2000)}},
	}, func(t *testing.T, changes url.Values) {
		equal(t, "granted scope", staysConnected(t, s, s.Flow(client).With(changes)).Scope, bothScopes)
	})
}

func TestChallengeInOtherBase64(t *testing.T) {
	t.Parallel()
	s := serve(t)
	flow := newFlow(t, s).With(url.Values{"code_challenge": {"E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw+cM="}})
	flow.Verifier = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk" // the example in RFC 7636
	staysConnected(t, s, flow)
}

func TestStateComesBackAsSent(t *testing.T) {
	t.Parallel()
	s := serve(t)
	client := s.Register(t, testkit.PublicClient)
	each(t, map[string][]string{
		"Cursor sends none":             nil,
		"MCP Inspector sends none":      nil,
		"VS Code sends short base64":    {"a/b+c=="},
		"one character":                 {"1"},
		"JSON with spaces around it":    {` {"next": "/a?b=c&d#e", "n": "100%"} `},
		"line ends and other alphabets": {"a\r\nb\x00é世"},
		"bytes that are not text":       {"\xff\xfe\x80"},
		"the longest allowed":           {strings.Repeat("/", 4096)},
	}, func(t *testing.T, state []string) {
		for _, approved := range []string{"true", "false"} {
			page := answer(t, s, s.Flow(client).With(url.Values{"state": state}).URL(), approved)
			equal(t, "state", page.Callback()["state"], state)
		}
	})
	t.Run("an unescaped semicolon", func(t *testing.T) {
		page := answer(t, s, s.Flow(client).With(url.Values{"state": nil}).URL()+"&state=a;b", "true")
		equal(t, "state", page.Callback().Get("state"), "a;b")
	})
}

func TestUnusableAuthorizationsAreExplained(t *testing.T) {
	t.Parallel()
	s := serve(t)
	client := publicClient(t, s, testkit.RedirectURI, cursorApp)
	type refusal struct {
		changes url.Values
		says    string
	}
	each(t, map[string]refusal{
		"n8n sends no challenge":          {url.Values{"code_challenge": nil, "code_challenge_method": nil}, "turn PKCE on"},
		"a challenge in hex":              {url.Values{"code_challenge": {strings.Repeat("ab", 32)}}, "base64url"},
		"two different redirects":         {url.Values{"redirect_uri": client.RedirectURIs}, "two different values for redirect_uri"},
		"no redirect, with two to choose": {url.Values{"redirect_uri": nil}, "more than one"},
		"no client":                       {url.Values{"client_id": nil}, "no client_id"},
		"a client id that is not text":    {url.Values{"client_id": {"\xff\x00"}}, "not text"},
		"an implicit flow":                {url.Values{"response_type": {"token"}}, "response_type"},
		"a hybrid flow":                   {url.Values{"response_type": {"code token"}}, "response_type"},
		"a response in the fragment":      {url.Values{"response_mode": {"fragment"}}, "response_mode"},
		"a state past the limit":          {url.Values{"state": {strings.Repeat("x", 4097)}}, "4 KiB"},
		"our resource beside another":     {url.Values{"resource": {s.PublicURL + "/mcp", "https://other.example/mcp"}}, s.PublicURL + "/mcp"},
		"our resource in another's query": {url.Values{"resource": {"https://other.example?" + s.PublicURL + "/mcp"}}, "other.example"},
		"a path below our resource":       {url.Values{"resource": {s.PublicURL + "/mcp//admin?x"}}, "admin"},
	}, func(t *testing.T, c refusal) {
		stopsAtAPage(t, s, s.Flow(client).With(c.changes), http.StatusBadRequest, c.says)
	})
}

// Chromium applies form-action to every redirect that follows the consent form, wherever the callback leads next.
func TestConsentPageLetsTheBrowserLeave(t *testing.T) {
	t.Parallel()
	s := serve(t)
	each(t, map[string]string{
		"Codex returns to loopback":                    "http://127.0.0.1:1455/callback/abc",
		"Cursor returns to its app scheme":             cursorApp,
		"Claude Desktop returns by way of its website": claudeCallback,
	}, func(t *testing.T, uri string) {
		policy := consentHeaders(t, s, uri).Get("Content-Security-Policy")
		if policy == "" || strings.Contains(policy, "form-action") || strings.Contains(policy, "sandbox") {
			t.Errorf("the policy is %q; want one that does not limit navigation", policy)
		}
	})
	t.Run("OpenAI's scanner watches its pop-up", func(t *testing.T) {
		equal(t, "Cross-Origin-Opener-Policy", consentHeaders(t, s, claudeCallback).Get("Cross-Origin-Opener-Policy"), "")
	})
	t.Run("Claude.ai takes its callback only by GET", func(t *testing.T) {
		page := answer(t, s, s.Flow(publicClient(t, s, claudeCallback)).URL(), "true")
		holds(t, "Location", page.Location(), claudeCallback+"?code=")
	})
}

func consentHeaders(t *testing.T, s *testkit.Server, redirectURI string) http.Header {
	t.Helper()
	query := s.Flow(publicClient(t, s, redirectURI)).Query.Encode()
	return s.Do(t, testkit.Request{Path: "/oauth/authorize/?" + query}).Want(t, http.StatusOK, "<form").Header
}

func TestIssuerInTheResponse(t *testing.T) {
	t.Parallel()
	each(t, map[string][]string{
		"sent and advertised by default":                  nil,
		"Codex drops it, then demands it when advertised": {"--omit-iss"},
		"mcp-remote does the same":                        {"--omit-iss=true"},
	}, func(t *testing.T, args []string) {
		s := serve(t, args...)
		metadata := discover(t, s)
		equal(t, "advertised", metadata.SendsIssuer, args == nil)
		var want []string
		if metadata.SendsIssuer {
			want = []string{metadata.Issuer}
		}
		for _, approved := range []string{"true", "false"} {
			equal(t, "iss", answer(t, s, newFlow(t, s).URL(), approved).Callback()["iss"], want)
		}
	})
}

func TestClaudeCodeNeverSeesTheProvidersIssuer(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, clerk.Provider(), testkit.Options{})
	callback := answer(t, s, newFlow(t, s).URL(), "true").Callback()
	equal(t, "the response", callback, url.Values{"code": {callback.Get("code")}, "state": {"state-of-the-client"}, "iss": {s.PublicURL}})
}
