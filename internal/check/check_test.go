package check

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/modelcontextprotocol/go-sdk/mcp"
)

// mustPass fails the test unless every step passes and the tool is listed.
func (f *fake) mustPass() {
	f.t.Helper()
	if out, err := f.check(); err != nil || complaint.MatchString(out) || !strings.Contains(out, "- echo: Says it back") {
		f.t.Fatalf("got %v and:\n%s", err, out)
	}
}

func TestPassesEverySoundLayout(t *testing.T) {
	tenant := func(path string) func(*fake) {
		return func(f *fake) {
			f.issuer.Issuer += "/tenant"
			f.resource.AuthorizationServers = []string{f.issuer.Issuer}
			f.move(issuerPath, path)
		}
	}
	decoy := answer(http.StatusOK, "application/json", "{}")
	for name, arrange := range map[string]func(*fake){
		"the usual":                func(*fake) {},
		"path form before root":    func(f *fake) { f.challenge, f.routes[resourcePath] = "Bearer", decoy },
		"root only":                func(f *fake) { f.challenge = "Bearer"; f.move(resourcePath+"/mcp", resourcePath) },
		"Bearer after Basic":       func(f *fake) { f.challenge = `Basic realm="x", ` + f.challenge },
		"RFC 8414 before OIDC":     func(f *fake) { f.routes[openIDPath] = decoy },
		"OIDC only":                func(f *fake) { f.move(issuerPath, openIDPath) },
		"tenant, RFC 8414":         tenant(issuerPath + "/tenant"),
		"tenant, OIDC inserted":    tenant(openIDPath + "/tenant"),
		"tenant, OIDC appended":    tenant("/tenant" + openIDPath),
		"only the old transport":   func(f *fake) { f.routes["/mcp"] = f.protect(mcp.NewSSEHandler(f.server, nil)) },
		"no token until the list":  func(f *fake) { f.routes["/mcp"] = tokenOnlyToList(f) },
		"old transport, POST 405s": func(f *fake) { f.routes["/mcp"] = streamOnly(f) },
		"307 within the origin": func(f *fake) {
			f.move("/mcp", "/mcp/")
			f.routes["/mcp"] = http.RedirectHandler("/mcp/", http.StatusTemporaryRedirect)
		},
		"only a pre-registered client": func(f *fake) {
			f.issuer.RegistrationEndpoint, f.issuer.ClientIDMetadataDocumentSupported, f.options.ClientID = "", false, "known"
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFake(t)
			arrange(f)
			f.mustPass()
		})
	}
}

func tokenOnlyToList(f *fake) http.Handler {
	open := f.streamable()
	return either(asks("tools/list"), f.protect(open), open)
}

func streamOnly(f *fake) http.Handler {
	sessionless := func(r *http.Request) bool { return r.Method == http.MethodPost && r.URL.RawQuery == "" }
	return either(sessionless, answer(http.StatusMethodNotAllowed, "text/plain", ""), f.protect(mcp.NewSSEHandler(f.server, nil)))
}

func TestAuthorizationRequest(t *testing.T) {
	const document = "https://app.example.com/client.json" // the fake never fetches it
	for _, test := range []struct {
		name        string
		arrange     func(*fake)
		param, want string
	}{
		{"pre-registered first", func(f *fake) { f.options.ClientID, f.options.ClientMetadataURL = "known", document }, "client_id", "known"},
		{"then a document", func(f *fake) { f.options.ClientMetadataURL = document }, "client_id", document},
		{"then registration", func(f *fake) {
			f.options.ClientMetadataURL, f.issuer.ClientIDMetadataDocumentSupported = document, false
		}, "client_id", "registered"},
		{"scope from the challenge", func(*fake) {}, "scope", "from-challenge"},
		{"else from the metadata", func(f *fake) { f.challenge = "Bearer" }, "scope", "from-metadata"},
		{"PKCE", func(*fake) {}, "code_challenge_method", "S256"},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			f := newFake(t)
			test.arrange(f)
			f.mustPass()
			if got := f.received("/authorize"); got.Get(test.param) != test.want || got.Get("resource") != f.endpoint {
				t.Errorf("got %v; want %s=%s and the resource", got, test.param, test.want)
			}
		})
	}
}

func TestSignsOutAsTheClientSignedIn(t *testing.T) {
	for method, param := range map[string]string{"client_secret_basic": "Authorization", "client_secret_post": "client_secret"} {
		f := newFake(t)
		f.issuer.TokenEndpointAuthMethodsSupported = []string{"none", method}
		f.options.ClientID, f.options.ClientSecret = "known", fakeSecret
		f.mustPass()
		if got := f.received("/revoke"); got.Get("token") != fakeRefresh || got.Get(param) == "" || got.Get(param) != f.received("/token").Get(param) {
			t.Errorf("%s: /revoke got %v", method, got)
		}
	}
}

func TestChangesNothingWithoutLogin(t *testing.T) {
	f := newFake(t)
	f.options.Login = false
	if out, err := f.check(); err != nil || !strings.Contains(out, "--login") {
		t.Errorf("got %v and:\n%s", err, out)
	}
	for _, path := range []string{"/register", "/authorize", "/token", "/revoke"} {
		if f.received(path) != nil {
			t.Errorf("%s was called", path)
		}
	}
}

func TestServersTextStaysText(t *testing.T) {
	const text = "MARK\x1b[2J\u009b1m\u202e\r\nok    forged\a"
	for name, arrange := range map[string]func(*fake){
		"error body": func(f *fake) {
			f.routes["/mcp"] = answer(http.StatusBadGateway, "text/plain", text+"\xff"+strings.Repeat("x", 5000))
		},
		"resource":    func(f *fake) { f.resource.Resource = text },
		"sign-in URL": func(f *fake) { f.issuer.AuthorizationEndpoint += "?MARK=\u009b1m\u202e" },
		"refusal":     func(f *fake) { f.callback = url.Values{"error": {text}, "error_description": {text}} },
		"token error": func(f *fake) { f.routes["/token"] = refuse(text, text) },
		"tool":        func(f *fake) { f.addTool(text, text) },
		"server name": func(f *fake) { f.tools = mcp.NewServer(&mcp.Implementation{Name: text}, nil) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFake(t)
			arrange(f)
			out, _ := f.check()
			acts := func(r rune) bool { return r != '\n' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) }
			if !strings.Contains(out, "MARK") || strings.ContainsFunc(out, acts) || !utf8.ValidString(out) || strings.Contains(out, "\nok    forged") || len(out) > 4000 {
				t.Errorf("got %q", out)
			}
		})
	}
}

func TestPrintsNoSecret(t *testing.T) {
	const key = "the-key-in-the-query"
	for secret, arrange := range map[string]func(*fake){
		key:         func(f *fake) { f.endpoint += "?key=" + key; delete(f.routes, "/mcp") },
		fakeSecret:  func(f *fake) { f.routes["/token"] = refuse("invalid_client", fakeSecret) },
		fakeCode:    func(f *fake) { f.routes["/token"] = refuse("invalid_grant", fakeCode) },
		fakeAccess:  func(f *fake) { f.routes["/mcp"] = f.protect(refuse("invalid_request", fakeAccess)) },
		fakeRefresh: func(f *fake) { f.routes["/revoke"] = refuse("invalid_request", fakeRefresh) },
	} {
		f := newFake(t)
		f.options.ClientID, f.options.ClientSecret = "known", fakeSecret
		arrange(f)
		if out, _ := f.check(); strings.Contains(out, secret) || !strings.Contains(out, "…") {
			t.Errorf("want %s left out of:\n%s", secret, out)
		}
	}
}

func TestTokenStaysWithTheEndpoint(t *testing.T) {
	f, other := newFake(t), newFake(t)
	f.routes["/mcp"] = f.protect(http.RedirectHandler(other.endpoint, http.StatusTemporaryRedirect))
	if out, err := f.check(); err == nil || other.received("/mcp").Get("Authorization") != "" {
		t.Errorf("the other origin got %v:\n%s", other.received("/mcp"), out)
	}
}

func TestInterruptEndsTheWaitForTheBrowser(t *testing.T) {
	f := newFake(t)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	f.options.OpenBrowser = func(string) { interrupt() }
	endpoint, _ := ParseEndpoint(f.endpoint)
	if err := Run(ctx, io.Discard, endpoint, f.options); err == nil || !strings.Contains(err.Error(), "interrupted") {
		t.Errorf("got %v", err)
	}
}
