package oidc_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestAccessEndsWhenTheIssuerStopsRefreshing(t *testing.T) {
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v)
		alice, alicesOther, bob := r.SignIn(t, "alice"), r.SignIn(t, "alice"), r.SignIn(t, "bob")
		alice = r.Refresh(t, r.Refresh(t, alice))

		r.issuer.Revoke("alice")
		r.Do(t, alice.RefreshRequest()).Want(t, http.StatusBadRequest, "invalid_grant")
		r.Do(t, testkit.ListTools(alice.Access)).Want(t, http.StatusUnauthorized)
		r.getUser(t, r.Refresh(t, bob)).Want(t, http.StatusOK, "user_bob")

		r.getUser(t, r.SignIn(t, "alice")).Want(t, http.StatusOK, "user_alice")
		r.Do(t, testkit.ListTools(alicesOther.Access)).Want(t, http.StatusUnauthorized)

		r.issuer.Revoke("bob")
		r.getUser(t, bob).Want(t, http.StatusUnauthorized)
	})
}

func TestOnlyTheIssuersWordEndsAccess(t *testing.T) {
	t.Parallel()
	r := start(t, plain)
	for _, c := range []struct {
		status int
		body   string
		ends   bool
		// requests is 2 where the other way to authenticate is tried.
		requests int
	}{
		{http.StatusBadRequest, `{"error":"invalid_grant"}`, true, 1},
		{http.StatusUnauthorized, `{"error":"invalid_grant"}`, true, 1},
		{http.StatusForbidden, `{"error":"invalid_grant"}`, true, 1},
		{http.StatusBadRequest, `{"error":"interaction_required"}`, true, 1},
		{http.StatusBadRequest, `{"error":"invalid_request","error_description":"Refresh token expired."}`, true, 1},
		{http.StatusBadRequest, `{"error":"invalid_request"}`, false, 1},
		{http.StatusBadRequest, `{"error":"temporarily_unavailable"}`, false, 1},
		{http.StatusUnauthorized, `{"error":"invalid_client"}`, false, 2},
		{http.StatusUnauthorized, `{"error":"access_denied"}`, false, 2},
		{http.StatusForbidden, `<html>Blocked</html>`, false, 1},
		{http.StatusTooManyRequests, `{"error":"invalid_grant"}`, false, 1},
		{http.StatusInternalServerError, `{"error":"invalid_grant"}`, false, 1},
		{http.StatusBadGateway, ``, false, 1},
		{http.StatusOK, `{}`, false, 1},
		{http.StatusOK, `<html>Maintenance</html>`, false, 1},
	} {
		t.Run(http.StatusText(c.status)+" "+c.body, func(t *testing.T) {
			tokens := r.SignIn(t, "alice")
			r.answer(tokenPath, c.status, c.body)
			before := r.count(tokenPath)
			resp := r.Do(t, tokens.RefreshRequest())
			r.handle(tokenPath, nil)
			if n := r.count(tokenPath) - before; n != c.requests {
				t.Errorf("the refresh token was sent %d times; want %d", n, c.requests)
			}
			if c.ends {
				resp.Want(t, http.StatusBadRequest, "invalid_grant")
				return
			}
			r.getUser(t, r.Refresh(t, tokens.Client.Tokens(t, resp))).Want(t, http.StatusOK, "user_alice")
		})
	}
}

func TestOutageSignsNobodyOut(t *testing.T) {
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v)
		alice := r.SignIn(t, "alice")
		r.edit(tokenPath, set(claims{"expires_in": -1}))
		bob := r.SignIn(t, "bob")

		paths := []string{discoveryPath, keysPath, tokenPath, userInfoPath}
		for _, path := range paths {
			r.handle(path, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
		}
		r.Restart(t, testkit.Options{})
		alice = r.Refresh(t, alice)
		r.getUser(t, alice).Want(t, http.StatusOK, "could not be reached")
		r.Do(t, bob.RefreshRequest()).Want(t, http.StatusServiceUnavailable) // his token there has run out, so he must wait
		wantRefusal(t, r.attempt(t, "alice"), http.StatusServiceUnavailable, "could not be reached")

		for _, path := range paths {
			r.handle(path, nil)
		}
		r.getUser(t, r.Refresh(t, alice)).Want(t, http.StatusOK, "user_alice")
		r.getUser(t, r.Refresh(t, bob)).Want(t, http.StatusOK, "user_bob")
	})
}

// The sandbox, like Clerk, ends a grant whose refresh token is presented twice.
func TestClientsThatRefreshTogetherStayConnected(t *testing.T) {
	t.Parallel()
	r := start(t, atClerk)
	var clients []testkit.Tokens
	for range 6 {
		clients = append(clients, r.SignIn(t, "alice"))
	}
	var wg sync.WaitGroup
	for _, tokens := range clients {
		wg.Go(func() {
			if resp, err := r.Try(t.Context(), tokens.RefreshRequest()); resp.Status != http.StatusOK {
				t.Errorf("got %s, %v", resp, err)
			}
		})
	}
	wg.Wait()
	r.getUser(t, clients[0]).Want(t, http.StatusOK, "user_alice")
}

func TestIssuerThatGivesNoRefreshToken(t *testing.T) {
	t.Parallel()
	r := start(t, plain, "--oidc-prompt", "off") // so it ignores offline_access
	tokens := r.Refresh(t, r.SignIn(t, "alice"))
	if n := r.count(tokenPath); n != 1 {
		t.Errorf("the token endpoint was called %d times; want only the code redeemed", n)
	}
	r.answer(userInfoPath, http.StatusForbidden, "<html>Blocked</html>")
	tokens = r.Refresh(t, tokens)
	r.handle(userInfoPath, nil)

	r.issuer.Revoke("alice")
	r.Do(t, tokens.RefreshRequest()).Want(t, http.StatusBadRequest, "invalid_grant")

	r.edit(tokenPath, set(claims{"expires_in": -1}))
	r.Do(t, r.SignIn(t, "bob").RefreshRequest()).Want(t, http.StatusBadRequest, "invalid_grant")

	if n := strings.Count(r.Log(), "gave no refresh token"); n != 1 {
		t.Errorf("the operator was warned %d times; want once", n)
	}
}

func TestIssuerThatDoesNotRotateRefreshTokens(t *testing.T) {
	t.Parallel()
	r := start(t, plain)
	tokens := r.SignIn(t, "alice")
	presented := make(chan string, 2)
	r.handle(tokenPath, func(w http.ResponseWriter, req *http.Request) {
		presented <- req.PostFormValue("refresh_token")
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write([]byte(`{"access_token":"next","token_type":"bearer","expires_in":"3600"}`))
	})
	r.Refresh(t, r.Refresh(t, tokens))
	close(presented)
	if first, second := <-presented, <-presented; first == "" || second != first {
		t.Error("the first refresh token was not kept")
	}
}
