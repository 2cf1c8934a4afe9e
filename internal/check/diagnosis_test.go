package check

import (
	"bytes"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// fault breaks a sound server at one step.
type fault struct {
	name    string
	breakIt func(*fake)
	// says is in the step's lines.
	says string
}

func route(path string, handler http.Handler) func(*fake) {
	return func(f *fake) { f.routes[path] = handler }
}

var failures = map[string][]fault{
	"challenge": {
		{"hangs up", route("/mcp", http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })), "cannot be reached"},
		{"never answers", func(f *fake) {
			f.options.Timeout = 50 * time.Millisecond
			f.routes["/mcp"] = http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
				_, _ = io.Copy(io.Discard, r.Body)
				<-r.Context().Done()
			})
		}, "--timeout"},
		{"untrusted certificate", func(f *fake) {
			server := httptest.NewUnstartedServer(f)
			server.Config.ErrorLog = log.New(io.Discard, "", 0)
			server.StartTLS()
			f.t.Cleanup(server.Close)
			f.endpoint = server.URL + "/mcp"
		}, "trusted authority"},
		{"wrong path", func(f *fake) { f.endpoint = f.url }, "404 Not Found"},
		{"web page", route("/mcp", answer(http.StatusOK, "text/html", "<h1>Welcome</h1>")), "is a web page"},
		{"other JSON", route("/mcp", answer(http.StatusOK, "application/json", `{"status":"up"}`)), "MCP exchange failed"},
		{"redirect to a sign-in page", route("/mcp", http.RedirectHandler("/login", http.StatusFound)), "redirect to /login"},
		{"403 for no token", route("/mcp", answer(http.StatusForbidden, "text/plain", "invalid Host")), "invalid Host"},
		{"proxy without its server", route("/mcp", answer(http.StatusBadGateway, "text/html", "<hr>")), "502 Bad Gateway"},
		{"unreadable header", func(f *fake) { f.challenge = `Bearer realm="open` }, "cannot be read"},
	},
	"resource metadata": {
		{"nowhere", func(f *fake) { f.challenge = "Bearer"; f.move(resourcePath+"/mcp", "/other") }, resourcePath + ": 404"},
		{"not where the challenge says", func(f *fake) { f.move(resourcePath+"/mcp", resourcePath) }, resourcePath + "/mcp: 404"},
		{"at a relative URL", func(f *fake) { f.challenge = `Bearer resource_metadata="/metadata"` }, "full address"},
		{"behind authentication", func(f *fake) { f.routes[resourcePath+"/mcp"] = f.protect(nil) }, "401 Unauthorized"},
		{"a web page", route(resourcePath+"/mcp", answer(http.StatusOK, "text/html", "<p>")), "Content-Type"},
		{"a string for a list", route(resourcePath+"/mcp", answer(http.StatusOK, "application/json", `{"authorization_servers":"x"}`)), "not valid metadata"},
		{"too large", route(resourcePath+"/mcp", answer(http.StatusOK, "application/json", strings.Repeat(" ", maxDocument+1))), "too large"},
		{"redirect loop", route(resourcePath+"/mcp", http.RedirectHandler(resourcePath+"/mcp", http.StatusFound)), "without end"},
		{"redirect out of HTTP", route(resourcePath+"/mcp", http.RedirectHandler("file:///metadata", http.StatusFound)), "redirects to file:"},
		{"another origin", func(f *fake) { f.resource.Resource = strings.Replace(f.endpoint, "http:", "https:", 1) }, "not this URL"},
		{"another path", func(f *fake) { f.resource.Resource = f.url + "/mc" }, "not this URL"},
		{"no issuer", func(f *fake) { f.resource.AuthorizationServers = nil }, "authorization_servers"},
	},
	"server metadata": {
		{"nowhere", func(f *fake) { delete(f.routes, issuerPath) }, openIDPath + ": 404"},
		{"issuer is no URL", func(f *fake) { f.resource.AuthorizationServers = []string{"auth"} }, "full address"},
		{"another issuer", func(f *fake) { f.issuer.Issuer += "/tenant" }, "names the issuer"},
		{"no token endpoint", func(f *fake) { f.issuer.TokenEndpoint = "" }, "token_endpoint"},
		{"relative registration endpoint", func(f *fake) { f.issuer.RegistrationEndpoint = "/register" }, "registration_endpoint"},
		{"a file to open", func(f *fake) { f.issuer.AuthorizationEndpoint = "file://localhost/page" }, "authorization_endpoint"},
		{"no code flow", func(f *fake) { f.issuer.ResponseTypesSupported = []string{"token"} }, "response_types_supported"},
	},
	"PKCE": {
		{"absent", func(f *fake) { f.issuer.CodeChallengeMethodsSupported = nil }, "S256"},
		{"plain", func(f *fake) { f.issuer.CodeChallengeMethodsSupported = []string{"plain"} }, `"plain"`},
	},
	"registration": {
		{"no method", func(f *fake) { f.issuer.RegistrationEndpoint, f.issuer.ClientIDMetadataDocumentSupported = "", false }, "--client-id"},
	},
	"CORS": {
		{"the origin that was asked for", func(f *fake) {
			f.options.Origin, f.cors.AllowedOrigins = "https://app.example.com", []string{inspectorOrigin}
		}, "https://app.example.com cannot connect"},
	},
	"sign-in": {
		{"port in use", func(f *fake) { f.options.CallbackPort, _ = strconv.Atoi(f.url[strings.LastIndex(f.url, ":")+1:]) }, "--callback-port"},
		{"documents only", func(f *fake) { f.issuer.RegistrationEndpoint = "" }, "--client-metadata-url"},
		{"registration refused", route("/register", refuse("invalid_redirect_uri", "no loopback")), "no loopback"},
		{"denied", func(f *fake) { f.callback = url.Values{"error": {"access_denied"}} }, "access_denied"},
		{"state lost", func(f *fake) { f.callback = url.Values{"code": {fakeCode}} }, "state mismatch"},
		{"iss promised but not sent", func(f *fake) { f.issuer.AuthorizationResponseIssParameterSupported = true }, "RFC 9207"},
		{"code refused", route("/token", refuse("invalid_grant", "bad verifier")), "not exchanged for a token: 400 invalid_grant bad verifier"},
		{"no token in the answer", route("/token", answer(http.StatusOK, "application/json", "{}")), "not exchanged"},
	},
	"tools": {
		{"token refused", route("/token", answer(http.StatusOK, "application/json", `{"access_token":"for-elsewhere","refresh_token":"r"}`)), "audience"},
		{"too little scope", func(f *fake) { f.routes["/mcp"] = f.protect(answer(http.StatusForbidden, "text/plain", "")) }, "not enough"},
		{"server error", func(f *fake) {
			f.routes["/mcp"] = f.protect(answer(http.StatusInternalServerError, "text/plain", "oops"))
		}, "oops"},
		{"endless list", func(f *fake) {
			for i := range maxTools {
				f.addTool("tool"+strconv.Itoa(i), "")
			}
		}, "past 1000 tools"},
	},
	"refresh": {
		{"refused", route("/token", either(isRefresh, refuse("invalid_target", "resource is required"), issue(fakeRefresh))), "resource is required"},
	},
}

var warnings = map[string][]fault{
	"challenge": {
		{"open to all", func(f *fake) { f.routes["/mcp"] = f.streamable() }, "without a token"},
		{"bare 401", func(f *fake) { f.challenge = "" }, "no Bearer challenge"},
	},
	"resource metadata": {
		{"the origin", func(f *fake) { f.resource.Resource = f.url }, "exact URL"},
		{"trailing slash", func(f *fake) { f.resource.Resource += "/" }, "exact URL"},
	},
	"server metadata": {{"trailing slash", func(f *fake) { f.issuer.Issuer += "/" }, "trailing slash"}},
	"registration":    {{"documents need a secret", func(f *fake) { f.issuer.TokenEndpointAuthMethodsSupported = nil }, "list none"}},
	"CORS": {
		{"other origins only", func(f *fake) { f.cors.AllowedOrigins = []string{"https://app.example.com"} }, "Allow-Origin"},
		{"preflight needs a token", func(f *fake) { f.cors.OptionsPassthrough = true }, "preflight got 401"},
		{"challenge hidden", func(f *fake) { f.cors.ExposedHeaders = nil }, "does not name WWW-Authenticate"},
		{"wildcard for Authorization", func(f *fake) {
			f.cors.OptionsPassthrough = true
			wildcard := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Access-Control-Allow-Headers", "*") })
			f.routes["/mcp"] = either(func(r *http.Request) bool { return r.Method == http.MethodOptions }, wildcard, f.routes["/mcp"])
		}, "does not name authorization"},
	},
	"refresh": {{"no token", route("/token", issue("")), "no refresh token"}},
	"sign-out": {
		{"no endpoint", func(f *fake) { f.issuer.RevocationEndpoint = "" }, "revocation_endpoint"},
		{"refused", route("/revoke", refuse("invalid_client", "")), "invalid_client"},
	},
}

func isRefresh(r *http.Request) bool { return r.FormValue("grant_type") == "refresh_token" }

// asks reports whether a request's body holds the text, and leaves the body to be read again.
func asks(text string) func(*http.Request) bool {
	return func(r *http.Request) bool {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		return bytes.Contains(body, []byte(text))
	}
}

// complaint matches a step that did not pass, with the lines that belong to it.
var complaint = regexp.MustCompile(`(?m)^(warn|FAIL)  (.{17}).*\n( .*\n)*`)

func TestNamesTheBrokenStep(t *testing.T) {
	for want, table := range map[verdict]map[string][]fault{failed: failures, doubtful: warnings} {
		for step, faults := range table {
			for _, fault := range faults {
				t.Run(string(want)+"/"+step+"/"+fault.name, func(t *testing.T) {
					t.Parallel()
					f := newFake(t)
					fault.breakIt(f)
					out, err := f.check()
					if (err != nil) != (want == failed) || err != nil && err.Error() != "the check failed at: "+step {
						t.Errorf("got the error %v", err)
					}
					found := complaint.FindAllStringSubmatch(out, -1)
					if len(found) != 1 || verdict(found[0][1]) != want || strings.TrimSpace(found[0][2]) != step ||
						slices.ContainsFunc([]string{fault.says, "Fix: "}, func(text string) bool { return !strings.Contains(found[0][0], text) }) {
						t.Errorf("want only that complaint, with %q and a fix; got:\n%s", fault.says, out)
					}
				})
			}
		}
	}
}
