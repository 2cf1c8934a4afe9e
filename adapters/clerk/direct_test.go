package clerk_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestClientSignsInAtClerk(t *testing.T) {
	eachFormat(t, func(t *testing.T, r *rig) {
		client := r.Connect(t, "alice")
		const want = `{"id":"user_alice","name":"Alice Archer","email":"alice@example.com","email_verified":true,"workspaces":[{"id":"org_acme","name":"Acme"}]}`
		for range 3 {
			if got := client.Call(t, "clerk_user_get", ""); got.Text != want {
				t.Errorf("got %s; want %s", got.Text, want)
			}
		}
		if !r.instance.Opaque.Load() && r.count(verifyPath) != 0 {
			t.Error("a JWT was sent to the Backend API")
		}
	}, "--allow", "workspace:org_acme")
}

func TestMetadataNamesClerk(t *testing.T) {
	t.Parallel()
	r := start(t, clerk.Provider())
	challenge := r.Do(t, testkit.ListTools("")).Want(t, http.StatusUnauthorized).Header.Get("WWW-Authenticate")
	if !strings.Contains(challenge, `scope="profile email"`) {
		t.Errorf("the challenge is %s", challenge)
	}
	r.Do(t, testkit.Request{Path: "/.well-known/oauth-protected-resource/mcp"}).Want(t, http.StatusOK,
		`"resource":"`+r.URL+`/mcp"`, `"authorization_servers":["`+r.Sandbox.URL+`"]`, `"scopes_supported":["profile","email"]`)

	for _, bad := range []reply{{http.StatusNotFound, ""}, {http.StatusOK, `{"issuer":"https://other.example"}`}, {http.StatusOK, `[]`}} {
		r.answer(metadataPath, bad.status, bad.body)
		if resp := r.Do(t, testkit.Request{Path: metadataPath}).Want(t, http.StatusServiceUnavailable); resp.Header.Get("Cache-Control") != "no-store" {
			t.Errorf("a failure may be cached: %v", resp.Header)
		}
	}
	r.answer(metadataPath, 0, "")
	before := r.count(metadataPath)
	for _, path := range []string{metadataPath, metadataPath + "/mcp"} {
		r.Do(t, testkit.Request{Path: path}).Want(t, http.StatusOK, `"issuer":"`+r.Sandbox.URL+`"`, r.Sandbox.URL+"/oauth/register")
	}
	if n := r.count(metadataPath) - before; n != 1 {
		t.Errorf("Clerk's metadata was fetched %d times; want once", n)
	}
}

func TestWeIssueNothing(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, clerk.Provider(), testkit.Options{})
	ours := s.SignIn(t, "alice")
	s.Restart(t, testkit.Options{Args: []string{"--clerk-direct"}})
	s.Do(t, testkit.ListTools(ours.Access)).Want(t, http.StatusUnauthorized)
	for _, path := range []string{"/register", "/authorize", "/token", "/oauth/token", "/revoke", "/introspect", "/auth/login", "/auth/callback", "/account"} {
		s.Do(t, testkit.Request{Method: http.MethodPost, Path: path}).Want(t, http.StatusNotFound)
	}
}

func TestTokenMustBeForThisServer(t *testing.T) {
	eachFormat(t, func(t *testing.T, r *rig) {
		r.getUser(t, r.obtain(t, "alice", r.URL+"/sse").AccessToken).Want(t, http.StatusOK, "user_alice")
		r.getUser(t, r.obtain(t, "alice", "https://other.example/mcp").AccessToken).Want(t, http.StatusUnauthorized, "another server")
		r.getUser(t, r.obtain(t, "alice", "").AccessToken).Want(t, http.StatusUnauthorized, "no audience")
		r.getUser(t, r.obtain(t, "alice", r.URL+"/mcp").Extra("id_token").(string)).Want(t, http.StatusUnauthorized, "ID token")

		r.instance.OmitAudience.Store(true)
		token, logged := r.token(t, "alice"), len(r.Log())
		if challenge := r.getUser(t, token).Want(t, http.StatusUnauthorized).Header.Get("WWW-Authenticate"); !strings.Contains(challenge, "invalid_token") {
			t.Errorf("the challenge is %s", challenge)
		}
		if log := r.Log(); !strings.Contains(log[logged:], "turn on Include Audience (aud_claim_enabled)") || strings.Contains(log, token) {
			t.Errorf("the log must name the setting, and not the token: %s", log)
		}
	})
}

func TestAllow(t *testing.T) {
	eachFormat(t, func(t *testing.T, r *rig) {
		alice, bob := r.token(t, "alice"), r.token(t, "bob")
		allow := func(rule string) { r.Restart(t, testkit.Options{Args: []string{"--allow", rule}}) }
		for _, rule := range []string{"alice@example.com", "workspace:org_acme", "@example.com"} {
			allow(rule)
			r.getUser(t, alice).Want(t, http.StatusOK, "user_alice")
			r.getUser(t, bob).Want(t, http.StatusUnauthorized, "not allowed")
		}
		r.answer(userInfoPath, http.StatusOK, `{"sub":"user_bob","email":"bob@example.com","email_verified":false}`)
		r.getUser(t, r.token(t, "bob")).Want(t, http.StatusUnauthorized, "not verified")
		r.answer(userInfoPath, http.StatusOK, `{"sub":"user_alice","email":"alice@example.com","email_verified":true}`)
		r.getUser(t, r.token(t, "bob")).Want(t, http.StatusUnauthorized, "not allowed")

		r.answer(userInfoPath, http.StatusTooManyRequests, "")
		r.getUser(t, alice).Want(t, http.StatusOK, "alice@example.com")
		r.getUser(t, r.token(t, "alice")).Want(t, http.StatusServiceUnavailable)
		allow("*")
		r.getUser(t, bob).Want(t, http.StatusOK, "user_bob")
	})
}

func TestScopes(t *testing.T) {
	t.Parallel()
	r := start(t, withWriteTool())
	for args, mayWrite := range map[string]map[string]bool{
		"": {"profile email": true, "": true, "email tools:read": false, "tools:write": true, "tools:read tools:write": true},
		"--clerk-scope email,tools:read,tools:write": {"email": false, "tools:read": false, "email tools:write": true},
		"--read-only": {"email": false, "tools:write": false},
	} {
		r.Restart(t, testkit.Options{Args: strings.Fields(args)})
		for scope, want := range mayWrite {
			for _, changes := range []claims{{"scope": scope}, {"scope": nil, "scp": strings.Fields(scope)}} {
				token := r.jwt(changes)
				listed := strings.Contains(r.Do(t, testkit.ListTools(token)).Want(t, http.StatusOK).Body, "note_add")
				resp := r.Do(t, testkit.CallTool(token, "note_add", ""))
				if listed != want || strings.Contains(resp.Body, "added") != want || !want && resp.Status != http.StatusForbidden {
					t.Errorf("%q with %v: listed %t, and got %s; want writing to be %t", args, changes, listed, resp, want)
				}
			}
		}
	}
}

// Each limit is far below the attempts, so that a minute's end in mid-test changes nothing.
func TestRateLimits(t *testing.T) {
	eachFormat(t, func(t *testing.T, r *rig) {
		limited := func(token func() string) bool {
			for range 8 {
				if r.Do(t, testkit.ListTools(token())).Status == http.StatusTooManyRequests {
					return true
				}
			}
			return false
		}
		if !limited(func() string { return r.token(t, "alice") }) {
			t.Error("new tokens got Alice past her limit")
		}
		if !limited(func() string { return "made-up" }) {
			t.Error("bad tokens were not limited")
		}
		r.Do(t, testkit.ListTools(r.token(t, "bob"))).Want(t, http.StatusOK)
	}, "--rate-limit-free", "2", "--rate-limit-anonymous", "2")
}

func TestUsersAndCallsAreRecorded(t *testing.T) {
	eachFormat(t, func(t *testing.T, r *rig) {
		r.getUser(t, r.token(t, "alice")).Want(t, http.StatusOK)
		r.getUser(t, r.token(t, "bob")).Want(t, http.StatusUnauthorized)
		r.Stop(t)

		store, err := storage.Open(t.Context(), storage.Options{Provider: "clerk", DataDir: r.DataDir})
		testkit.Check(t, err)
		defer store.Close()
		users, err := store.Users(t.Context())
		if err != nil || len(users) != 1 || users[0].Email != "alice@example.com" {
			t.Errorf("the users are %+v, %v; want Alice alone", users, err)
		}
		events, err := store.Events(t.Context(), domain.EventFilter{})
		testkit.Check(t, err)
		var got []string
		for _, event := range events {
			got = append(got, string(event.Type)+" "+event.UserID+" "+event.ClientID)
		}
		slices.Sort(got)
		if want := []string{"token_rejected user_bob sandbox-client", "tool_call user_alice sandbox-client"}; !slices.Equal(got, want) {
			t.Errorf("the audit log has %q; want %q", got, want)
		}
	}, "--allow", "@example.com")
}
