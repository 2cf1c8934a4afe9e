package check

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/modelcontextprotocol/go-sdk/oauthex"
	"github.com/rs/cors"
)

const (
	resourcePath = "/.well-known/oauth-protected-resource"
	issuerPath   = "/.well-known/oauth-authorization-server"
	openIDPath   = "/.well-known/openid-configuration"

	fakeCode, fakeAccess, fakeRefresh, fakeSecret = "the-fake-code", "the-fake-access-token", "the-fake-refresh-token", "the-fake-client-secret"
)

// fake is a sound MCP server with its own authorization server, for a test to break in one place.
type fake struct {
	t         *testing.T
	url       string
	routes    map[string]http.Handler
	challenge string
	resource  oauthex.ProtectedResourceMetadata
	issuer    oauthex.AuthServerMeta
	cors      cors.Options
	// callback holds what /authorize sends back, in place of the defaults.
	callback url.Values
	tools    *mcp.Server
	// endpoint and options are the check's.
	endpoint string
	options  Options

	mu    sync.Mutex
	forms map[string]url.Values
}

func newFake(t *testing.T) *fake {
	server := httptest.NewUnstartedServer(nil)
	t.Cleanup(server.Close)
	base := "http://" + server.Listener.Addr().String()
	f := &fake{
		t: t, url: base, endpoint: base + "/mcp", forms: map[string]url.Values{},
		challenge: fmt.Sprintf(`Bearer resource_metadata="%s/mcp", scope="from-challenge"`, base+resourcePath),
		resource:  oauthex.ProtectedResourceMetadata{Resource: base + "/mcp", AuthorizationServers: []string{base}, ScopesSupported: []string{"from-metadata"}},
		issuer: oauthex.AuthServerMeta{
			Issuer: base, AuthorizationEndpoint: base + "/authorize", TokenEndpoint: base + "/token",
			RegistrationEndpoint: base + "/register", RevocationEndpoint: base + "/revoke",
			ResponseTypesSupported: []string{"code"}, CodeChallengeMethodsSupported: []string{"S256"},
			TokenEndpointAuthMethodsSupported: []string{"none", "client_secret_basic"}, ClientIDMetadataDocumentSupported: true,
		},
		cors:    cors.Options{AllowedHeaders: []string{"*"}, ExposedHeaders: []string{"WWW-Authenticate"}},
		tools:   mcp.NewServer(&mcp.Implementation{Name: "fake"}, nil),
		options: Options{Timeout: time.Minute, Login: true, OpenBrowser: approve},
	}
	f.addTool("echo", "Says it back")
	f.routes = map[string]http.Handler{
		"/mcp":                f.protect(f.streamable()),
		resourcePath + "/mcp": serveJSON(&f.resource),
		issuerPath:            serveJSON(&f.issuer),
		"/register":           answer(http.StatusCreated, "application/json", `{"client_id":"registered","token_endpoint_auth_method":"none"}`),
		"/authorize":          http.HandlerFunc(f.authorize),
		"/token":              issue(fakeRefresh),
		"/revoke":             answer(http.StatusOK, "text/plain", ""),
	}
	server.Config.Handler = f
	server.Start()
	return f
}

func (f *fake) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f.mu.Lock()
	if r.Method != http.MethodOptions && r.ParseForm() == nil {
		r.Form.Set("Authorization", r.Header.Get("Authorization"))
		f.forms[r.URL.Path] = r.Form
	}
	route, ok := f.routes[r.URL.Path]
	f.mu.Unlock()
	if !ok {
		route = http.NotFoundHandler()
	}
	cors.New(f.cors).Handler(route).ServeHTTP(w, r)
}

// received returns the parameters of the last request to a path, and its Authorization header, or nil.
func (f *fake) received(path string) url.Values {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.forms[path]
}

func (f *fake) move(from, to string) {
	f.routes[to] = f.routes[from]
	delete(f.routes, from)
}

func (f *fake) addTool(name, description string) {
	f.tools.AddTool(&mcp.Tool{Name: name, Description: description, InputSchema: json.RawMessage(`{"type":"object"}`)}, nil)
}

func (f *fake) server(*http.Request) *mcp.Server { return f.tools }

func (f *fake) streamable() http.Handler { return mcp.NewStreamableHTTPHandler(f.server, nil) }

func (f *fake) protect(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer "+fakeAccess {
			w.Header().Set("WWW-Authenticate", f.challenge)
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (f *fake) authorize(w http.ResponseWriter, r *http.Request) {
	params := f.callback
	if params == nil {
		params = url.Values{"code": {fakeCode}, "state": {r.FormValue("state")}}
	}
	http.Redirect(w, r, r.FormValue("redirect_uri")+"?"+params.Encode(), http.StatusFound)
}

// approve is a browser. The fake asks it nothing, and a failure shows in the report.
func approve(location string) {
	if resp, err := http.Get(location); err == nil {
		resp.Body.Close()
	}
}

func (f *fake) check() (string, error) {
	endpoint, err := ParseEndpoint(f.endpoint)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	err = Run(f.t.Context(), &out, endpoint, f.options)
	return out.String(), err
}

func serveJSON[T any](document *T) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(document)
	}
}

func answer(status int, contentType, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func issue(refreshToken string) http.HandlerFunc {
	return answer(http.StatusOK, "application/json", fmt.Sprintf(`{"access_token":%q,"refresh_token":%q,"token_type":"Bearer"}`, fakeAccess, refreshToken))
}

func refuse(code, description string) http.HandlerFunc {
	body, _ := json.Marshal(map[string]string{"error": code, "error_description": description})
	return answer(http.StatusBadRequest, "application/json", string(body))
}

// either serves the requests that match with one handler, and the rest with another.
func either(matches func(*http.Request) bool, then, otherwise http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if matches(r) {
			then.ServeHTTP(w, r)
		} else {
			otherwise.ServeHTTP(w, r)
		}
	}
}
