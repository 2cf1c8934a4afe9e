package oidc_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/oidc/sandbox"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestIssuerWithATrailingSlash(t *testing.T) {
	t.Parallel()
	r := start(t, plain)
	name := r.Sandbox.URL + "/"
	r.edit(discoveryPath, set(claims{"issuer": name}))
	r.editCallback(url.Values{"iss": {name}})
	r.setIDClaims(claims{"iss": name})
	for _, setting := range []string{name, r.Sandbox.URL, r.Sandbox.URL + discoveryPath} {
		r.Restart(t, testkit.Options{Args: []string{"--oidc-issuer", setting}})
		r.SignIn(t, "alice")
	}
}

func TestIssuerWithTheLeastThatIsAllowed(t *testing.T) {
	t.Parallel()
	r := start(t, plain, "--allow", "alice@example.com")
	r.edit(discoveryPath, set(claims{
		"userinfo_endpoint": nil, "scopes_supported": nil, "token_endpoint_auth_methods_supported": nil,
		"authorization_response_iss_parameter_supported": nil, "id_token_signing_alg_values_supported": nil,
	}))
	r.edit(keysPath, func(set claims) {
		keys := set["keys"].([]any)
		delete(keys[0].(map[string]any), "kid")
		set["keys"] = append([]any{claims{"kty": "future"}}, keys...)
	})
	r.editCallback(url.Values{"iss": nil})
	r.setIDClaims(claims{"aud": sandbox.ClientID, "email": "alice@example.com", "email_verified": "true", "name": 7})
	r.getUser(t, r.SignIn(t, "alice")).Want(t, http.StatusOK, "alice@example.com")
}

func TestBadDiscoveryIsNamed(t *testing.T) {
	t.Parallel()
	r := start(t, plain)
	for text, changes := range map[string]claims{
		`calls itself "https://other.example"`: {"issuer": "https://other.example"},
		"lacks an endpoint":                    {"jwks_uri": nil},
		"not HTTPS":                            {"authorization_endpoint": "javascript:alert(1)"},
	} {
		r.edit(discoveryPath, set(changes))
		wantRefusal(t, r.attempt(t, "alice"), http.StatusServiceUnavailable, text)
	}
	r.answer(discoveryPath, http.StatusNotFound, "Not here")
	wantRefusal(t, r.attempt(t, "alice"), http.StatusServiceUnavailable, "check the issuer's URL")
	r.handle(discoveryPath, nil)
	r.SignIn(t, "alice")
}

func TestEitherClientAuthenticationMethod(t *testing.T) {
	t.Parallel()
	const basic, post = "client_secret_basic", "client_secret_post"
	for name, c := range map[string]struct {
		listed   []string
		wanted   string
		refusals int
	}{
		"basic":                 {[]string{basic, post}, basic, 0},
		"only post":             {[]string{post}, post, 0},
		"post, both listed":     {[]string{basic, post}, post, 1},
		"basic, wrongly listed": {[]string{post}, basic, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := start(t, plain)
			r.edit(discoveryPath, set(claims{"token_endpoint_auth_methods_supported": c.listed}))
			r.handle(tokenPath, func(w http.ResponseWriter, req *http.Request) {
				if _, _, isBasic := req.BasicAuth(); isBasic != (c.wanted == basic) {
					req.SetBasicAuth("unknown", "client")
				}
				r.issuer.ServeHTTP(w, req)
			})
			r.Refresh(t, r.SignIn(t, "alice"))
			if n := r.count(tokenPath); n != 2+c.refusals {
				t.Errorf("a code and a refresh took %d requests; want %d", n, 2+c.refusals)
			}
		})
	}
}

func TestWrongClientSecretIsTheOperatorsProblem(t *testing.T) {
	t.Parallel()
	r := start(t, plain)
	r.Restart(t, testkit.Options{Env: map[string]string{"OIDC_CLIENT_SECRET": "wrong"}, Args: []string{"--oidc-name", "Acme SSO"}})
	wantRefusal(t, r.attempt(t, "alice"), http.StatusServiceUnavailable, "Acme SSO does not accept this server's client id and secret")
}

func TestAuthorizationRequest(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		vendor        vendor
		args          string
		supported     []string
		scope, prompt string
	}{
		"oidc":                      {plain, "", nil, "openid profile email offline_access", "consent"},
		"oidc without offline":      {plain, "", []string{"openid", "email"}, "openid profile email", "consent"},
		"oidc as told":              {plain, "--oidc-scope email,groups --oidc-prompt LOGIN", nil, "openid email groups", "login"},
		"clerk":                     {atClerk, "", nil, "openid profile email offline_access", ""},
		"clerk with a workspace":    {atClerk, "--allow workspace:org_acme", nil, "openid profile email offline_access user:org:read", ""},
		"clerk with scopes as told": {atClerk, "--allow workspace:org_acme --clerk-scope openid,user:org:read", nil, "openid user:org:read", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := start(t, c.vendor)
			r.Restart(t, testkit.Options{Args: strings.Fields(c.args), Env: map[string]string{"GATEHOUSE_CLERK_SCOPE": ""}})
			r.edit(discoveryPath, set(claims{"scopes_supported": c.supported}))
			location, err := url.Parse(r.Do(t, testkit.Request{Path: "/auth/login"}).Want(t, http.StatusFound).Header.Get("Location"))
			testkit.Check(t, err)
			got := location.Query()
			if got.Get("scope") != c.scope || got.Get("prompt") != c.prompt || got.Get("redirect_uri") != r.URL+"/auth/callback" {
				t.Errorf("got %v; want scope %q, prompt %q and our callback", got, c.scope, c.prompt)
			}
		})
	}
}
