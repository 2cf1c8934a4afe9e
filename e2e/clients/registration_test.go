package clients

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	cursorApp      = "cursor://anysphere.cursor-mcp/oauth/callback"
	cursorHosted   = "https://www.cursor.com/agents/mcp/oauth/callback"
	claudeCallback = "https://claude.ai/api/mcp/auth_callback"
	deviceGrant    = "urn:ietf:params:oauth:grant-type:device_code"
)

var ordinary = object{"client_name": "Test client", "redirect_uris": []string{testkit.RedirectURI}, "token_endpoint_auth_method": "none"}

type registration struct {
	testkit.OAuthClient
	SecretExpiresAt *int     `json:"client_secret_expires_at"`
	GrantTypes      []string `json:"grant_types"`
	ResponseTypes   []string `json:"response_types"`
	Method          string   `json:"token_endpoint_auth_method"`
	Scope           string   `json:"scope"`
}

// register checks what clients rely on in every registration's answer.
func register(t *testing.T, s *testkit.Server, req testkit.Request) registration {
	t.Helper()
	body := s.Do(t, req).Want(t, http.StatusCreated).Body
	for name, value := range testkit.Decode[object](t, body) {
		if value == nil || value == "" {
			t.Errorf("%s is %#v; want it left out", name, value)
		}
	}
	got := testkit.Decode[registration](t, body)
	equal(t, "grant_types", got.GrantTypes, []string{"authorization_code", "refresh_token"})
	equal(t, "response_types", got.ResponseTypes, []string{"code"})
	equal(t, "scope", got.Scope, bothScopes)
	equal(t, "has a secret", got.Secret != "", strings.HasPrefix(got.Method, "client_secret_"))
	equal(t, "says when the secret expires", got.SecretExpiresAt != nil, got.Secret != "")
	return got
}

func TestRegisteredRedirectsAllWork(t *testing.T) {
	t.Parallel()
	s := serve(t)
	each(t, map[string][]string{
		"Cursor lists an app scheme, HTTPS and loopback": {cursorApp, cursorHosted, "http://localhost:8787/callback"},
		"Cursor lists only its app scheme":               {cursorApp},
		"Cursor lists a hosted callback of its own":      {cursorHosted},
		"VS Code lists plain HTTP on loopback":           {"http://127.0.0.1:33418"},
		"VS Code lists four":                             {"https://insiders.vscode.dev/redirect", "https://vscode.dev/redirect", "http://127.0.0.1/", "http://127.0.0.1:33418/"},
		"Claude Code lists either name for loopback":     {"http://localhost:3118/callback", "http://127.0.0.1:3118/callback"},
		"mcp-remote lists a loopback address":            {"http://127.0.0.1:3334/oauth/callback", "http://[::1]:3334/oauth/callback"},
		"other app schemes":                              {"claude://claude.ai/mcp-auth-callback", "mcp://callback", "vscode-insiders://ms.mcp/authorize?windowId=1"},
		"app schemes with no host":                       {"com.example.app:/callback", "app:///callback", "app:callback", "mcp://"},
		"a query of the client's own":                    {"https://app.example/cb?tenant=a%20b&x", "https://app.example/cb?"},
		"capitals and escapes":                           {"HTTPS://App.Example/CB", "http://LOCALHOST:1/cb", "cursor://anysphere.cursor-mcp/oauth/user-My%20Server/callback"},
		"characters that are rarely escaped":             {"https://app.example/cb;v=1,2/[a]|{b}", "https://app.example:443/~me/@cb"},
		"a long one":                                     {"https://app.example/" + strings.Repeat("x", 2000)},
	}, func(t *testing.T, uris []string) {
		client := publicClient(t, s, uris...)
		equal(t, "redirect_uris", client.RedirectURIs, uris)
		for _, uri := range uris {
			returnsTo(t, s, s.Flow(client), uri)
		}
	})
}

func TestRegistrationBodies(t *testing.T) {
	t.Parallel()
	s := serve(t)
	advertised := discover(t, s).Scopes
	uris := ordinary["redirect_uris"]
	type accepted struct {
		body   object
		method string
	}
	each(t, map[string]accepted{
		"VS Code lists the device grant":               {ordinary.with(object{"grant_types": []string{"authorization_code", "refresh_token", deviceGrant}, "application_type": "native"}), "none"},
		"Windsurf and mcp-remote ask for OIDC scopes":  {ordinary.with(object{"scope": "openid email profile"}), "none"},
		"Claude.ai asks for every advertised scope":    {ordinary.with(object{"scope": strings.Join(advertised, " ")}), "none"},
		"Claude.ai names no scope and later asks":      {ordinary, "none"},
		"Gemini CLI sends an empty scope":              {ordinary.with(object{"scope": "", "response_types": []string{"code"}}), "none"},
		"ChatGPT fails on a null secret":               {ordinary.with(object{"client_secret": nil}), "none"},
		"LM Studio sends only a name and redirects":    {object{"client_name": "LM Studio", "redirect_uris": uris}, "client_secret_basic"},
		"Copilot Studio needs method and secret agree": {ordinary.with(object{"token_endpoint_auth_method": "client_secret_post"}), "client_secret_post"},
		"no refresh grant":                             {ordinary.with(object{"grant_types": []string{"authorization_code"}}), "none"},
		"null fields":                                  {ordinary.with(object{"client_name": nil, "grant_types": nil, "response_types": nil, "scope": nil, "jwks": nil, "jwks_uri": nil, "contacts": nil}), "none"},
		"empty fields":                                 {ordinary.with(object{"client_name": "", "grant_types": []string{}, "response_types": []string{}, "logo_uri": "", "jwks": object{}}), "none"},
		"a null method":                                {ordinary.with(object{"token_endpoint_auth_method": nil}), "client_secret_basic"},
		"a method that we lack":                        {ordinary.with(object{"token_endpoint_auth_method": "tls_client_auth"}), "client_secret_basic"},
		"a list of methods to choose from":             {object{"redirect_uris": uris, "token_endpoint_auth_methods_supported": []string{"tls_client_auth", "None"}}, "none"},
		"strings for lists and lists for strings":      {ordinary.with(object{"redirect_uris": testkit.RedirectURI, "grant_types": "authorization_code refresh_token", "scope": advertised}), "none"},
		"stray spaces and capitals":                    {ordinary.with(object{"redirect_uris": []string{" " + testkit.RedirectURI + "\n"}, "token_endpoint_auth_method": " None ", "grant_types": []string{"Authorization_Code "}}), "none"},
		"repeated, blank and unsafe redirects":         {ordinary.with(object{"redirect_uris": []any{"", nil, "javascript:alert(1)", testkit.RedirectURI, "http://app.example/cb", testkit.RedirectURI}}), "none"},
		"unknown fields and wrong types":               {ordinary.with(object{"software_version": 2, "x": object{"y": []int{1}}, "client_name": 7}), "none"},
		"a long name with control characters":          {ordinary.with(object{"client_name": "a\x00\u202e" + strings.Repeat("é", 20_000)}), "none"},
	}, func(t *testing.T, c accepted) {
		got := register(t, s, testkit.Request{Path: "/register", Body: c.body.String()})
		equal(t, "method", got.Method, c.method)
		equal(t, "redirect_uris", got.RedirectURIs, []string{testkit.RedirectURI})
		tokens := staysConnected(t, s, s.Flow(got.OAuthClient).With(url.Values{"scope": {bothScopes}}))
		equal(t, "granted scope", tokens.Scope, bothScopes)
	})
}

func TestRegistrationFraming(t *testing.T) {
	t.Parallel()
	s := serve(t)
	each(t, map[string]testkit.Request{
		"Claude.ai would follow a redirect with GET": {Path: "/oauth/register/", Body: testkit.PublicClient},
		"a doubled slash":   {Path: "//register", Body: testkit.PublicClient},
		"no Content-Type":   {Path: "/register", Body: testkit.PublicClient, Header: map[string]string{"Content-Type": ""}},
		"a wrong type":      {Path: "/register", Body: testkit.PublicClient, Header: map[string]string{"Content-Type": "text/plain; charset=UTF-8"}},
		"a byte-order mark": {Path: "/register", Body: "\ufeff\r\n" + testkit.PublicClient},
		"a stale bearer":    {Path: "/register", Body: testkit.PublicClient, Bearer: "left-over"},
	}, func(t *testing.T, req testkit.Request) { register(t, s, req) })
}

func TestUnusableRegistrationsAreExplained(t *testing.T) {
	t.Parallel()
	s := serve(t)
	redirects := func(uris ...string) string { return ordinary.with(object{"redirect_uris": uris}).String() }
	var many []string
	for i := range 21 {
		many = append(many, fmt.Sprint("https://app.example/", i))
	}
	type refusal struct{ body, code, says string }
	each(t, map[string]refusal{
		"not JSON":              {"client_name=x", "invalid_client_metadata", "JSON object"},
		"null":                  {"null", "invalid_client_metadata", "JSON object"},
		"none of our grants":    {ordinary.with(object{"grant_types": []string{"client_credentials"}}).String(), "invalid_client_metadata", "authorization_code"},
		"keys that are missing": {ordinary.with(object{"token_endpoint_auth_method": "private_key_jwt"}).String(), "invalid_client_metadata", "jwks"},
		"no redirect":           {redirects(), "invalid_redirect_uri", "At least one"},
		"a script":              {redirects(" JavaScript:alert(1)"), "invalid_redirect_uri", "scheme"},
		"a data URI":            {redirects("data:text/html,x"), "invalid_redirect_uri", "scheme"},
		"a file":                {redirects("file:///tmp/x"), "invalid_redirect_uri", "scheme"},
		"HTTP off loopback":     {redirects("http://localhost.example/cb"), "invalid_redirect_uri", "https"},
		"too many redirects":    {redirects(many...), "invalid_redirect_uri", "at most 20"},
	}, func(t *testing.T, c refusal) {
		s.Do(t, testkit.Request{Path: "/register", Body: c.body}).Want(t, http.StatusBadRequest, `"`+c.code+`"`, c.says)
	})
	huge := ordinary.with(object{"client_name": strings.Repeat("x", 64<<10)})
	s.Do(t, testkit.Request{Path: "/register", Body: huge.String()}).Want(t, http.StatusRequestEntityTooLarge, "64 KiB")
}

func TestVSCodeKeepsItsClientIDAcrossARestart(t *testing.T) {
	t.Parallel()
	s := serve(t)
	flow := newFlow(t, s)
	s.Restart(t, testkit.Options{})
	staysConnected(t, s, flow)
}

func TestClaudeCodeNeverRegistersTwice(t *testing.T) {
	t.Parallel()
	s := serve(t)
	used, unused := s.SignIn(t, alice).Client, s.Register(t, testkit.PublicClient)
	testkit.Check(t, openStore(t, s).Sweep(t.Context(), time.Now().AddDate(10, 0, 0), 0))
	staysConnected(t, s, s.Flow(used))
	stopsAtAPage(t, s, s.Flow(unused), http.StatusBadRequest, "Remove this server from the application and add it again")
}

func TestMCPRemoteIsToldToRegisterAgainAfterAWipe(t *testing.T) {
	t.Parallel()
	tokens := serve(t).SignIn(t, alice)
	serve(t).Do(t, tokens.RefreshRequest()).Want(t, http.StatusUnauthorized, `"invalid_client"`)
}
