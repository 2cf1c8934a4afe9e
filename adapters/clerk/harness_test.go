package clerk_test

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"sync"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/clerk/internal/sandbox"
	oidc "github.com/gatehouse/gatehouse/adapters/oidc/sandbox"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	metadataPath = "/.well-known/oauth-authorization-server"
	keysPath     = "/.well-known/jwks.json"
	userInfoPath = "/oauth/userinfo"
	verifyPath   = "/v1/oauth_applications/access_tokens/verify"
)

type claims = oidc.Claims

// rig is the real server with --clerk-direct, in front of an instance whose answers a test can replace.
type rig struct {
	*testkit.Server
	instance *sandbox.Instance

	mu      sync.Mutex
	replies map[string]reply
	calls   map[string]int
}

type reply struct {
	status int
	body   string
}

func start(t *testing.T, definition provider.Definition, args ...string) *rig {
	r := &rig{replies: map[string]reply{}, calls: map[string]int{}}
	definition.Sandbox = func(baseURL string) provider.Sandbox {
		r.instance = sandbox.New(baseURL)
		return r.instance.Sandbox
	}
	r.Server = testkit.Start(t, definition, testkit.Options{Args: args, Wrap: r.wrap, Env: map[string]string{
		"GATEHOUSE_CLERK_DIRECT": "true", "GATEHOUSE_CLERK_SCOPE": "", "CLERK_CLIENT_ID": "", "CLERK_CLIENT_SECRET": "",
	}})
	return r
}

// eachFormat runs a test with JWT access tokens, and with opaque ones.
func eachFormat(t *testing.T, test func(*testing.T, *rig), args ...string) {
	t.Parallel()
	for name, opaque := range map[string]bool{"JWT": false, "opaque": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := start(t, clerk.Provider(), args...)
			r.instance.Opaque.Store(opaque)
			test(t, r)
		})
	}
}

func (r *rig) wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		r.mu.Lock()
		canned := r.replies[req.URL.Path]
		r.calls[req.URL.Path]++
		r.mu.Unlock()
		if canned.status == 0 {
			next.ServeHTTP(w, req)
			return
		}
		w.Header().Set("Retry-After", "60")
		w.WriteHeader(canned.status)
		_, _ = w.Write([]byte(canned.body))
	})
}

// answer replaces what a path answers. Status 0 restores it.
func (r *rig) answer(path string, status int, body string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.replies[path] = reply{status, body}
}

func (r *rig) count(path string) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.calls[path]
}

// obtain gets tokens from Clerk as a client would, for the resource unless that is empty.
func (r *rig) obtain(t *testing.T, account, resource string) *oauth2.Token {
	t.Helper()
	config := oauth2.Config{
		ClientID: oidc.ClientID, ClientSecret: oidc.ClientSecret, RedirectURL: testkit.RedirectURI, Scopes: []string{"openid", "profile", "email", "user:org:read"},
		Endpoint: oauth2.Endpoint{AuthURL: r.Sandbox.URL + "/oauth/authorize", TokenURL: r.Sandbox.URL + "/oauth/token"},
	}
	verifier := oauth2.GenerateVerifier()
	page, err := r.Browser(t, account).Open(t.Context(), config.AuthCodeURL("state", oauth2.S256ChallengeOption(verifier))+"&resource="+url.QueryEscape(resource))
	testkit.Check(t, err)
	tokens, err := config.Exchange(context.WithValue(t.Context(), oauth2.HTTPClient, r.HTTP), page.Callback().Get("code"), oauth2.VerifierOption(verifier))
	testkit.Check(t, err)
	return tokens
}

func (r *rig) token(t *testing.T, account string) string {
	t.Helper()
	return r.obtain(t, account, r.URL+"/mcp").AccessToken
}

// content returns the claims of a good access token, with the changes. nil removes a claim.
func (r *rig) content(changes claims) claims {
	content := claims{
		"iss": r.Sandbox.URL, "sub": "user_alice", "aud": r.URL + "/mcp", "client_id": "client_1", "scope": "profile email",
		"exp": time.Now().Add(time.Hour).Unix(),
	}
	maps.Copy(content, changes)
	maps.DeleteFunc(content, func(_ string, value any) bool { return value == nil })
	return content
}

func (r *rig) jwt(changes claims) string { return r.instance.Sign("at+jwt", r.content(changes)) }

func (r *rig) getUser(t *testing.T, token string) testkit.Response {
	t.Helper()
	return r.Do(t, testkit.CallTool(token, "clerk_user_get", ""))
}

// withWriteTool is Clerk in front of one tool, note_add, that needs the write scope.
func withWriteTool() provider.Definition {
	definition := clerk.Provider()
	definition.Configure = func(set *settings.Set) provider.Open {
		open := clerk.Provider().Configure(set)
		return func(host provider.Host) (provider.Adapters, error) {
			adapters, err := open(host)
			if err != nil {
				return adapters, err
			}
			adapters.Tools, err = toolkit.NewToolset(func(caller domain.Caller) domain.Caller { return caller },
				toolkit.New(toolkit.Spec{Name: "note_add", Effect: toolkit.Adds}, func(context.Context, domain.Caller, struct{}) (string, error) { return "added", nil }))
			return adapters, err
		}
	}
	return definition
}
