package oidc_test

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/oidc/sandbox"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/internal/browser"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	discoveryPath = "/.well-known/openid-configuration"
	keysPath      = "/.well-known/jwks.json"
	authorizePath = "/oauth/authorize"
	tokenPath     = "/oauth/token"
	userInfoPath  = "/oauth/userinfo"
)

type claims = sandbox.Claims

// vendor is a provider that is built on this package, and how its issuer behaves.
type vendor struct {
	definition provider.Definition
	dialect    sandbox.Dialect
}

var (
	plain   = vendor{definition: oidc.Provider()}
	atClerk = vendor{clerk.Provider(), sandbox.Dialect{DetailsInIDToken: true, OfflineWithoutConsent: true, OrganizationScope: "user:org:read"}}
)

func eachVendor(t *testing.T, test func(*testing.T, vendor)) {
	t.Parallel()
	for _, v := range []vendor{plain, atClerk} {
		t.Run(v.definition.Name, func(t *testing.T) {
			t.Parallel()
			test(t, v)
		})
	}
}

// rig is the real server in front of an issuer whose answers a test can change.
type rig struct {
	*testkit.Server
	issuer *sandbox.Issuer
	tool   string

	mu       sync.Mutex
	handlers map[string]http.HandlerFunc
	calls    map[string]int
}

func start(t *testing.T, v vendor, args ...string) *rig {
	r := &rig{tool: v.definition.Name + "_user_get", handlers: map[string]http.HandlerFunc{}, calls: map[string]int{}}
	definition := v.definition
	definition.Sandbox = func(baseURL string) provider.Sandbox {
		own := v.definition.Sandbox(baseURL)
		r.issuer, own.Handler = sandbox.New(baseURL, v.dialect), r
		return own
	}
	r.Server = testkit.Start(t, definition, testkit.Options{Args: args})
	return r
}

func (r *rig) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	r.mu.Lock()
	handler := r.handlers[req.URL.Path]
	r.calls[req.URL.Path]++
	r.mu.Unlock()
	if handler == nil {
		handler = r.issuer.ServeHTTP
	}
	handler(w, req)
}

func (r *rig) count(path string) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.calls[path]
}

// handle replaces one of the issuer's endpoints. nil restores it.
func (r *rig) handle(path string, handler http.HandlerFunc) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.handlers[path] = handler
}

func (r *rig) answer(path string, status int, body string) {
	r.handle(path, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = w.Write([]byte(body))
	})
}

// edit changes an endpoint's JSON answers.
func (r *rig) edit(path string, change func(claims)) {
	r.handle(path, func(w http.ResponseWriter, req *http.Request) {
		recorded := httptest.NewRecorder()
		r.issuer.ServeHTTP(recorded, req)
		body := parse(recorded.Body.Bytes())
		if recorded.Code == http.StatusOK {
			change(body)
		}
		maps.Copy(w.Header(), recorded.Header())
		w.WriteHeader(recorded.Code)
		_ = json.NewEncoder(w).Encode(body)
	})
}

// editIDToken replaces each ID token with what forge makes of its claims.
func (r *rig) editIDToken(forge func(claims) string) {
	r.edit(tokenPath, func(tokens claims) {
		payload, _ := base64.RawURLEncoding.DecodeString(strings.Split(tokens["id_token"].(string), ".")[1])
		tokens["id_token"] = forge(parse(payload))
	})
}

// setIDClaims changes claims of each ID token, which the issuer then signs.
func (r *rig) setIDClaims(changes claims) {
	r.editIDToken(func(content claims) string {
		set(changes)(content)
		return r.issuer.Sign("JWT", content)
	})
}

// set returns an edit that lays the changes over an object. nil removes a field.
func set(changes claims) func(claims) {
	return func(object claims) {
		maps.Copy(object, changes)
		maps.DeleteFunc(object, func(_ string, value any) bool { return value == nil })
	}
}

func parse(text []byte) (object claims) {
	if err := json.Unmarshal(text, &object); err != nil {
		panic(err)
	}
	return object
}

// attempt takes a new client through a sign-in, and returns where the browser ends.
func (r *rig) attempt(t *testing.T, account string) *browser.Page {
	t.Helper()
	page, err := r.Browser(t, account).SignIn(t.Context(), r.Flow(r.Register(t, testkit.PublicClient)).URL(), nil)
	testkit.Check(t, err)
	return page
}

func wantRefusal(t *testing.T, page *browser.Page, status int, text string) {
	t.Helper()
	if page.Status != status || page.Callback().Has("code") || !strings.Contains(page.Text(), text) {
		t.Fatalf("got %s; want %d with %q", page, status, text)
	}
}

func (r *rig) getUser(t *testing.T, tokens testkit.Tokens) testkit.Response {
	t.Helper()
	return r.Do(t, testkit.CallTool(tokens.Access, r.tool, ""))
}
