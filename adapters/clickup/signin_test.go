package clickup_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/sandbox"
	"github.com/gatehouse/gatehouse/internal/browser"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/openapi"
)

const tokenEndpoint = "POST /api/v2/oauth/token"

func getTask(tokens testkit.Tokens) testkit.Request {
	return testkit.CallTool(tokens.Access, "clickup_task_get", `{"task_id":"86a0001"}`)
}

// withoutApp restarts the server so that it asks for personal tokens.
func (r *rig) withoutApp() *rig {
	r.Restart(r.T, testkit.Options{Env: map[string]string{"CLICKUP_CLIENT_ID": "", "CLICKUP_CLIENT_SECRET": ""}})
	return r
}

// attempt goes through a sign-in that may fail, and returns where it ended.
func (r *rig) attempt(form url.Values) *browser.Page {
	r.T.Helper()
	page, err := r.Browser(r.T, "alice").SignIn(r.T.Context(), r.Flow(r.Register(r.T, testkit.PublicClient)).URL(), form)
	testkit.Check(r.T, err)
	return page
}

// wantRefusal checks that a sign-in gave no code, said why, and showed the secret nowhere.
func (r *rig) wantRefusal(page *browser.Page, reason, secret string) {
	r.T.Helper()
	said := page.Text() + page.Callback().Get("error_description")
	if page.Callback().Has("code") || !strings.Contains(said, reason) {
		r.T.Errorf("want a refusal with %q, got %s", reason, page)
	}
	if strings.Contains(said+page.Body+page.URL.String()+r.Log(), secret) {
		r.T.Errorf("%q is in the page or the log", secret)
	}
}

func TestOAuthSignIn(t *testing.T) {
	r := start(t)
	var tokens testkit.Tokens
	requests := r.During(func() { tokens = r.SignIn(t, "alice") })
	authorize, exchange := requests[0], requests[1]
	if query := authorize.URL.Query(); len(query) != 3 || query.Get("redirect_uri") != r.PublicURL+"/auth/callback" || len(query.Get("state")) < 32 {
		t.Errorf("the person was sent to %s", authorize.URL)
	}
	if exchange.URL.RawQuery != "" || !strings.Contains(string(exchange.Body), sandbox.ClientSecret) {
		t.Errorf("the code was exchanged at %s with %s", exchange.URL, exchange.Body)
	}
	sent := r.During(func() { r.Do(t, getTask(tokens)).Want(t, http.StatusOK, "Fix the login page") })[0].Header.Get("Authorization")
	if token, ok := strings.CutPrefix(sent, "Bearer "); !ok || token == tokens.Access || strings.Contains(r.Log(), token) {
		t.Errorf("ClickUp was sent %q", sent)
	}
	// The first client keeps working after a second sign-in, and another person sees nothing of Alice's.
	r.Want(r.Call("task_get", `{"task_id":"86a0001"}`), fields{"id": "86a0001"})
	r.as("bob").Fails("task_get", `{"task_id":"86a0001"}`, "Not found")
}

func TestOAuthRefusals(t *testing.T) {
	r := start(t)
	for reason, f := range map[string]testkit.Fault{
		"client id and secret": testkit.Answer(http.StatusUnauthorized, `{"err":"Bad secret `+sandbox.ClientSecret+`","ECODE":"OAUTH_010"}`),
		"did not issue":        testkit.Answer(http.StatusOK, `{}`),
		"Try again later":      testkit.HangUp,
		"had just issued":      testkit.Answer(http.StatusOK, `{"access_token":"unknown"}`),
	} {
		r.Intercept(tokenEndpoint, f)
		r.wantRefusal(r.attempt(nil), reason, sandbox.ClientSecret)
	}
	for reason, query := range map[string]string{"declined": "error=access_denied", "did not approve": "code="} {
		r.Intercept("GET /authorize", func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
			http.Redirect(w, req, req.FormValue("redirect_uri")+"?"+query+"&state="+req.FormValue("state"), http.StatusFound)
		})
		r.wantRefusal(r.attempt(nil), reason, sandbox.ClientSecret)
	}
}

func TestHalfAnAppIsRefusedAtStart(t *testing.T) {
	r := start(t)
	r.Setenv("CLICKUP_CLIENT_SECRET", "")
	if _, err := r.Run(t.Context(), "serve"); err == nil || !strings.Contains(err.Error()+r.Log(), "set both") {
		t.Errorf("got %v", err)
	}
}

func TestPersonalTokenSignIn(t *testing.T) {
	r := start(t).withoutApp()
	tokens := r.SignIn(t, "alice")
	requests := r.During(func() { r.Do(t, getTask(tokens)).Want(t, http.StatusOK, "Fix the login page") })
	if sent := requests[0].Header.Get("Authorization"); sent != sandbox.AliceToken {
		t.Errorf("ClickUp was sent %q", sent)
	}
	for reason, token := range map[string]string{"did not accept": "pk_101_MISTYPED", "too long": strings.Repeat("pk_", 200)} {
		r.wantRefusal(r.attempt(url.Values{"api_key": {token}}), reason, token)
	}
	// An outage is not called a wrong token.
	for reason, f := range map[string]testkit.Fault{
		"has a fault":     testkit.Answer(http.StatusBadGateway, `{"err":"No route for `+sandbox.AliceToken+`"}`),
		"could not check": testkit.Answer(http.StatusForbidden, `<html>Blocked</html>`),
		"without what":    testkit.Answer(http.StatusOK, `{"user":{}}`),
	} {
		r.Intercept("GET /api/v2/user", f)
		r.wantRefusal(r.attempt(url.Values{"api_key": {sandbox.AliceToken}}), reason, sandbox.AliceToken)
	}
}

func TestARevokedTokenLeadsToANewSignIn(t *testing.T) {
	r := start(t)
	alice, bob := r.SignIn(t, "alice"), r.SignIn(t, "bob")
	r.sandbox.Revoke("alice")
	if challenge := r.Do(t, getTask(alice)).Want(t, http.StatusUnauthorized).Header.Get("WWW-Authenticate"); !strings.Contains(challenge, "invalid_token") {
		t.Errorf("the challenge is %q", challenge)
	}
	r.Do(t, alice.RefreshRequest()).Want(t, http.StatusBadRequest, "invalid_grant")
	r.Do(t, testkit.CallTool(bob.Access, "clickup_user_get", "")).Want(t, http.StatusOK, "Bob Baker")
	r.Want(r.Call("task_get", `{"task_id":"86a0001"}`), fields{"id": "86a0001"}) // this client signs in again by itself
}

func TestARevokedPersonalTokenIsFoundThroughV3Too(t *testing.T) {
	r := start(t).withoutApp()
	tokens := r.SignIn(t, "alice")
	r.sandbox.Revoke("alice")
	r.Do(t, testkit.CallTool(tokens.Access, "clickup_channel_list", "")).Want(t, http.StatusUnauthorized)
}

func TestAnExpiryAndARefreshTokenAreUsed(t *testing.T) {
	t.Parallel()
	vendor, definition := sandbox.New(), clickup.Provider()
	vendor.TokenLifetime = 20 * time.Second // so near its end that each call refreshes first
	definition.Sandbox = vendor.At
	var recorder openapi.Recorder
	server := testkit.Start(t, definition, testkit.Options{Wrap: recorder.Wrap})
	tokens, used := server.SignIn(t, "alice"), map[string]bool{}
	for range 3 {
		server.Do(t, getTask(tokens)).Want(t, http.StatusOK, "Fix the login page")
		for _, req := range recorder.Requests() {
			if strings.HasSuffix(req.URL.Path, "/86a0001") {
				used[req.Header.Get("Authorization")] = true
			}
		}
	}
	if len(used) != 3 {
		t.Errorf("three calls used %d tokens", len(used))
	}
	vendor.Revoke("alice")
	server.Do(t, getTask(tokens)).Want(t, http.StatusUnauthorized)
}

func TestOnlyARefusedRefreshTokenSignsOut(t *testing.T) {
	r := start(t)
	r.Intercept(tokenEndpoint, func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		issued := httptest.NewRecorder()
		next.ServeHTTP(issued, req)
		testkit.Answer(issued.Code, strings.Replace(issued.Body.String(), "{", `{"refresh_token":"r","expires_in":"3600",`, 1))(w, req, next)
	})
	tokens := r.SignIn(t, "alice")
	for _, f := range []testkit.Fault{testkit.HangUp, testkit.Answer(http.StatusUnauthorized, `{"err":"Client not found","ECODE":"OAUTH_010"}`)} {
		r.Intercept(tokenEndpoint, f)
		if testkit.Writes(r.During(func() { tokens = r.Refresh(t, tokens) })) != 1 {
			t.Error("ClickUp was not asked to refresh exactly once")
		}
		r.Do(t, getTask(tokens)).Want(t, http.StatusOK, "Fix the login page")
	}
	r.Intercept(tokenEndpoint, testkit.Answer(http.StatusBadRequest, `{"error":"invalid_grant"}`))
	r.Do(t, tokens.RefreshRequest()).Want(t, http.StatusBadRequest, "invalid_grant")
}
