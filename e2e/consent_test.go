package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestConsentPageSaysWhoAsksAndWhereTheBrowserGoes(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	const loopbackWarning, appWarning = "on your own computer", "opens an app on your device"
	for redirect, c := range map[string]struct{ shows, hides []string }{
		"https://app.example/cb":        {[]string{"sent to app.example"}, []string{loopbackWarning, appWarning}},
		"http://localhost:3000/cb":      {[]string{"sent to localhost:3000", loopbackWarning}, []string{appWarning}},
		"cursor://anysphere.cursor/mcp": {[]string{"sent to cursor://", appWarning}, []string{loopbackWarning}},
	} {
		client := s.Register(t, `{"client_name":"<b>Acme</b>\u202e & Co","redirect_uris":["`+redirect+`"]}`)
		newPerson(t, s, "alice").open(s.Flow(client).URL()).
			want(http.StatusOK, "Let <b>Acme</b> & Co use", "nobody has verified it", "Send texts", "Read-only").
			want(http.StatusOK, c.shows...).lacks(c.hides...).lacks("<b>", "\u202e")
	}
}

func TestChoosingReadOnlyHidesAndRefusesWrites(t *testing.T) {
	t.Parallel()
	for _, s := range []*testkit.Server{startPasting(t), startRedirecting(t)} {
		flow := s.Flow(s.Register(t, testkit.PublicClient))
		code := newPerson(t, s, "alice").signIn(flow.URL(), url.Values{"read_only": {"true"}}).code()
		tokens := flow.Client.Tokens(t, s.Do(t, flow.Redeem(code)))
		write := s.Sandbox.Calls[len(s.Sandbox.Calls)-1]
		if listed := s.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusOK).Body; tokens.Scope != "tools:read" || strings.Contains(listed, `"name":"`+write.Tool+`"`) {
			t.Errorf("the scope %q offers %s", tokens.Scope, write.Tool)
		}
		s.Do(t, whoAmI(s, tokens.Access)).Want(t, http.StatusOK)
		s.Do(t, testkit.CallTool(tokens.Access, write.Tool, write.Arguments)).Want(t, http.StatusForbidden, "insufficient_scope")
	}
}

func TestDenyingReturnsToTheClientAndEndsTheSignIn(t *testing.T) {
	t.Parallel()
	s := startRedirecting(t)
	alice := newPerson(t, s, "alice")
	form := alice.open(s.Flow(s.Register(t, testkit.PublicClient)).URL())
	answer := alice.submit(form, url.Values{"approved": {"false"}}).Callback()
	if answer.Get("error") != "access_denied" || answer.Get("state") != "state-of-the-client" || answer.Get("iss") != s.URL || answer.Has("code") {
		t.Errorf("the client got %v", answer)
	}
	alice.submit(form, nil).want(http.StatusBadRequest, "already used")
}

func TestAConsentFormWorksOnceAndOnlyInItsOwnBrowser(t *testing.T) {
	eachSignIn(t, func(t *testing.T, s *testkit.Server) {
		location := s.Flow(s.Register(t, testkit.PublicClient)).URL()
		alice, bob := newPerson(t, s, "alice"), newPerson(t, s, "bob")
		form := alice.open(location)

		bob.submit(form, nil).want(http.StatusBadRequest, "another browser")
		bob.open(location) // a cookie of his own is no better than none
		bob.submit(form, nil).want(http.StatusBadRequest, "another browser")
		// The session form's route takes no cookie, so it must not finish a client's sign-in.
		asSession := url.Values{"state": form.Forms()[0].Fields["sign_in"], "api_key": {s.Account(t, "bob").Secret}}
		bob.post(s.URL+"/auth/callback", asSession).want(http.StatusBadRequest)
		alice.submit(form, url.Values{"approved": nil}).want(http.StatusBadRequest, "choose one of its buttons")

		alice.submit(form, nil).code()
		alice.submit(form, nil).want(http.StatusBadRequest, "already used")
	})
}

func TestAnotherSiteCannotPostTheConsentForm(t *testing.T) {
	t.Parallel()
	s := startRedirecting(t)
	flow := s.Flow(s.Register(t, testkit.PublicClient))
	form := newPerson(t, s, "alice").open(flow.URL())
	cookie, _, _ := strings.Cut(form.Header.Get("Set-Cookie"), ";")
	post := func(site string) testkit.Request {
		return testkit.Request{Path: "/authorize", Form: form.Forms()[0].Fields, Header: map[string]string{"Cookie": cookie, "Sec-Fetch-Site": site}}
	}
	s.Do(t, post("cross-site")).Want(t, http.StatusForbidden)
	s.Do(t, post("same-site")).Want(t, http.StatusForbidden)
	s.Do(t, post("same-origin")).Want(t, http.StatusSeeOther)
}

// departed approves a sign-in and returns the provider's callback URL, not yet opened.
func departed(s *testkit.Server, p person, location string) string {
	return p.within(s.Sandbox.URL).signIn(location, nil).Location()
}

func TestACallbackWorksOnceAndOnlyInTheBrowserThatConsented(t *testing.T) {
	t.Parallel()
	s := startRedirecting(t)
	location := s.Flow(s.Register(t, testkit.PublicClient)).URL()
	alice, bob := newPerson(t, s, "alice"), newPerson(t, s, "bob")

	// Bob consents, and hands Alice the provider's link.
	alice.open(bob.within(s.URL).signIn(location, nil).Location()).want(http.StatusBadRequest, "another browser")
	// The form's id is no state, so consent cannot be skipped.
	formID := alice.open(location).Forms()[0].Fields.Get("sign_in")
	alice.open(s.URL+"/auth/callback?code=x&state="+formID).want(http.StatusBadRequest, "expired")

	callback := departed(s, alice, location)
	bob.open(callback).want(http.StatusBadRequest, "another browser")
	alice.open(callback).code()
	alice.open(callback).want(http.StatusBadRequest, "already used")
}

func TestTwoTabsSignInAtOnce(t *testing.T) {
	t.Parallel()
	s := startRedirecting(t)
	client, alice := s.Register(t, testkit.PublicClient), newPerson(t, s, "alice")
	first, second := s.Flow(client), s.Flow(client)
	firstCallback, secondCallback := departed(s, alice, first.URL()), departed(s, alice, second.URL())
	s.Do(t, second.Redeem(alice.open(secondCallback).code())).Want(t, http.StatusOK)
	s.Do(t, first.Redeem(alice.open(firstCallback).code())).Want(t, http.StatusOK)
}

// expire checks that a stored sign-in lives ten minutes, and then ages it by that much.
func expire(t *testing.T, s *testkit.Server, id string) {
	t.Helper()
	store := openStore(t, s)
	signIn, err := store.SignIn(t.Context(), domain.Secret(id))
	testkit.Check(t, err)
	if signIn.ExpiresAt.Before(signIn.StartedAt.Add(10 * time.Minute)) {
		t.Errorf("a sign-in begun at %s ends at %s", signIn.StartedAt, signIn.ExpiresAt)
	}
	signIn.ExpiresAt = signIn.ExpiresAt.Add(-10 * time.Minute)
	testkit.Check(t, store.TakeSignIn(t.Context(), signIn.ID))
	testkit.Check(t, store.SaveSignIn(t.Context(), signIn))
}

func stateOf(t *testing.T, location string) string {
	t.Helper()
	parsed, err := url.Parse(location)
	testkit.Check(t, err)
	return parsed.Query().Get("state")
}

func TestAFormAndAStateExpireAfterTenMinutes(t *testing.T) {
	t.Parallel()
	s := startRedirecting(t)
	location, alice := s.Flow(s.Register(t, testkit.PublicClient)).URL(), newPerson(t, s, "alice")

	form := alice.open(location)
	expire(t, s, form.Forms()[0].Fields.Get("sign_in"))
	alice.submit(form, nil).want(http.StatusBadRequest, "expired")

	callback := departed(s, alice, location)
	expire(t, s, stateOf(t, callback))
	alice.open(callback).want(http.StatusBadRequest, "expired")
}

func TestABadKeyShowsTheFormAgainWithTheReasonAndNeverTheKey(t *testing.T) {
	t.Parallel()
	var down atomic.Bool
	s := testkit.Start(t, openphone.Provider(), testkit.Options{Wrap: failWhile(&down)})
	alice, key := newPerson(t, s, "alice"), s.Account(t, "alice").Secret
	form := alice.open(s.Flow(s.Register(t, testkit.PublicClient)).URL())

	for pasted, reason := range map[string]string{"a-wrong-key": "did not accept", "two words": "spaces", "line\r\nX-Header:1": "unusual characters"} {
		form = alice.submit(form, url.Values{"api_key": {pasted}}).want(http.StatusBadRequest, reason).lacks(pasted)
	}
	down.Store(true)
	form = alice.submit(form, nil).want(http.StatusServiceUnavailable).lacks(key, "did not accept")
	down.Store(false)
	alice.submit(form, url.Values{"api_key": {"\ufeff " + key + "\r\n"}}).code()
}

// failWhile makes the vendor answer 502 for as long as down is set.
func failWhile(down *atomic.Bool) func(http.Handler) http.Handler {
	return func(vendor http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if down.Load() {
				http.Error(w, "Bad Gateway", http.StatusBadGateway)
				return
			}
			vendor.ServeHTTP(w, r)
		})
	}
}
