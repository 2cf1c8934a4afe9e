package e2e

import (
	"errors"
	"net/http"
	"net/url"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func connectAs(t *testing.T, s *testkit.Server, account, clientName string) testkit.Tokens {
	t.Helper()
	return s.Flow(s.Register(t, `{"client_name":"`+clientName+`","redirect_uris":["https://app.example/cb"]}`)).Tokens(t, account)
}

func TestAPersonSeesAndRevokesOnlyTheirOwnConnections(t *testing.T) {
	eachSignIn(t, func(t *testing.T, s *testkit.Server) {
		editor, assistant, bobs := connectAs(t, s, "alice", "<i>Editor</i>"), connectAs(t, s, "alice", "Assistant"), connectAs(t, s, "bob", "Notebook")
		alice, bob := newPerson(t, s, "alice"), newPerson(t, s, "bob")
		own := alice.signIn(s.URL+"/account", nil).want(http.StatusOK, "<i>Editor</i>", "Assistant", "Read and write", "last used").lacks("Notebook", "<i>")
		others := bob.signIn(s.URL+"/account", nil).want(http.StatusOK, "Notebook")

		alice.submit(own, url.Values{"grant": others.Forms()[0].Fields["grant"]}).want(http.StatusBadRequest)
		alice.submit(own, url.Values{"grant": nil}).want(http.StatusBadRequest)
		alice.submit(own, url.Values{"csrf": others.Forms()[0].Fields["csrf"]}).want(http.StatusForbidden)
		bob.submit(own, nil).want(http.StatusForbidden)
		s.Do(t, whoAmI(s, editor.Access)).Want(t, http.StatusOK)

		alice.submit(own, nil).want(http.StatusOK, "has ended", "Assistant").lacks("Editor")
		s.Do(t, whoAmI(s, editor.Access)).Want(t, http.StatusUnauthorized)
		s.Do(t, editor.RefreshRequest()).Want(t, http.StatusBadRequest, invalidGrant)
		s.Do(t, whoAmI(s, assistant.Access)).Want(t, http.StatusOK)
		s.Do(t, whoAmI(s, bobs.Access)).Want(t, http.StatusOK)
	})
}

func csrfOf(account page) url.Values { return url.Values{"csrf": account.Forms()[0].Fields["csrf"]} }

func TestAPersonDeletesAllThatWeHoldOnThem(t *testing.T) {
	t.Parallel()
	s := startRedirecting(t)
	script, client, bobs := startSession(t, s, "alice"), s.SignIn(t, "alice"), s.SignIn(t, "bob")
	s.Do(t, whoAmI(s, client.Access)).Want(t, http.StatusOK)
	alice := newPerson(t, s, "alice")
	account := alice.signIn(s.URL+"/account", nil).want(http.StatusOK, "Session token", "Test client")
	alice.post(s.URL+"/account/delete", csrfOf(account)).want(http.StatusOK, "has been deleted")

	s.Do(t, whoAmI(s, client.Access)).Want(t, http.StatusUnauthorized)
	s.Do(t, whoAmI(s, script.Token)).Want(t, http.StatusUnauthorized)
	s.Do(t, whoAmI(s, bobs.Access)).Want(t, http.StatusOK)
	s.Stop(t)
	store, subject := openStore(t, s), script.User.ID
	_, userErr := store.User(t.Context(), subject)
	_, credentialErr := store.Vault().Get(t.Context(), subject)
	events, err := store.Events(t.Context(), domain.EventFilter{UserID: subject})
	if !errors.Is(userErr, domain.ErrNotFound) || !errors.Is(credentialErr, domain.ErrNotFound) || len(events) > 0 || err != nil {
		t.Errorf("left behind: user %v, credential %v, events %v, %v", userErr, credentialErr, events, err)
	}
}

func TestOnlyAFinishedSignInOpensTheAccountPage(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	tokens, alice := s.SignIn(t, "alice"), newPerson(t, s, "alice")
	signedOut := func(request testkit.Request) { s.Do(t, request).Want(t, http.StatusOK, "Sign in to see") }
	signedOut(testkit.Request{Path: "/account", Bearer: tokens.Access})
	unfinished := alice.open(s.URL + "/account").Forms()[0].Fields.Get("sign_in")
	signedOut(testkit.Request{Path: "/account", Header: map[string]string{"Cookie": "gatehouse_account=" + unfinished}})

	account := alice.signIn(s.URL+"/account", nil)
	alice.post(s.URL+"/account/close", csrfOf(account)).want(http.StatusOK, "signed out")
	alice.submit(account, nil).want(http.StatusForbidden)
	s.Do(t, whoAmI(s, tokens.Access)).Want(t, http.StatusOK)
}
