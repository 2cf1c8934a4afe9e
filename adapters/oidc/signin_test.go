package oidc_test

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/gatehouse/gatehouse/adapters/oidc/sandbox"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestEachPersonGetsTheirOwnUser(t *testing.T) {
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v)
		alice, bob := r.Connect(t, "alice"), r.Connect(t, "bob")
		for client, want := range map[*testkit.Client]string{
			alice: `{"id":"user_alice","name":"Alice Archer","email":"alice@example.com","email_verified":true,"workspaces":[{"id":"org_acme","name":"Acme"}]}`,
			bob:   `{"id":"user_bob","name":"Bob Baker","email":"bob@example.org","email_verified":true,"workspaces":[{"id":"org_globex","name":"Globex"}]}`,
		} {
			if got := client.Call(t, r.tool, ""); got.Text != want {
				t.Errorf("got %s; want %s", got.Text, want)
			}
		}
	})
}

func TestBadIDTokenIsRefused(t *testing.T) {
	strangersKey, err := rsa.GenerateKey(rand.Reader, 2048)
	testkit.Check(t, err)
	signedWith := func(key jose.SigningKey) func(claims) string {
		signer, err := jose.NewSigner(key, nil)
		testkit.Check(t, err)
		return func(content claims) string {
			token, _ := jwt.Signed(signer).Claims(map[string]any(content)).Serialize()
			return token
		}
	}
	unsigned := func(content claims) string {
		payload, _ := json.Marshal(content)
		return base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + base64.RawURLEncoding.EncodeToString(payload) + "."
	}
	cases := map[string]struct {
		changes claims
		forge   func(claims) string
		cause   string
	}{
		"another nonce":         {changes: claims{"nonce": "another"}, cause: "nonce"},
		"no nonce":              {changes: claims{"nonce": nil}, cause: "nonce"},
		"another issuer":        {changes: claims{"iss": "https://other.example"}, cause: "different provider"},
		"another audience":      {changes: claims{"aud": "other"}, cause: "expected audience"},
		"no audience":           {changes: claims{"aud": nil}, cause: "expected audience"},
		"another party":         {changes: claims{"azp": "other"}, cause: "azp"},
		"shared, with no party": {changes: claims{"aud": []string{sandbox.ClientID, "other"}}, cause: "azp"},
		"expired":               {changes: claims{"exp": time.Now().Add(-time.Minute).Unix()}, cause: "expired"},
		"no expiry":             {changes: claims{"exp": nil}, cause: "expired"},
		"not valid yet":         {changes: claims{"nbf": time.Now().Add(time.Hour).Unix()}, cause: "nbf"},
		"no subject":            {changes: claims{"sub": nil}, cause: "no subject"},
		"a stranger's key":      {forge: signedWith(jose.SigningKey{Algorithm: jose.RS256, Key: strangersKey}), cause: "none of the issuer's keys"},
		"an unlisted algorithm": {forge: signedWith(jose.SigningKey{Algorithm: jose.PS256, Key: strangersKey}), cause: "algorithm"},
		"a shared secret":       {forge: signedWith(jose.SigningKey{Algorithm: jose.HS256, Key: make([]byte, 32)}), cause: "algorithm"},
		"unsigned":              {forge: unsigned, cause: "algorithm"},
	}
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v)
		// Listing an algorithm must not be enough to have it accepted.
		r.edit(discoveryPath, set(claims{"id_token_signing_alg_values_supported": []string{"RS256", "HS256", "none"}}))
		for name, c := range cases {
			t.Run(name, func(t *testing.T) {
				if r.setIDClaims(c.changes); c.forge != nil {
					r.editIDToken(c.forge)
				}
				logged := len(r.Log())
				wantRefusal(t, r.attempt(t, "alice"), http.StatusForbidden, "ID token is not valid")
				if log := r.Log()[logged:]; !strings.Contains(log, c.cause) {
					t.Errorf("the log does not say %q: %s", c.cause, log)
				}
			})
		}
		r.edit(tokenPath, set(claims{"id_token": nil}))
		wantRefusal(t, r.attempt(t, "alice"), http.StatusForbidden, "openid scope")
		r.setIDClaims(claims{"aud": []string{"project", sandbox.ClientID}, "azp": sandbox.ClientID})
		r.SignIn(t, "alice")
	})
}

// editCallback changes the parameters that the issuer sends the browser back with. nil removes one.
func (r *rig) editCallback(changes url.Values) {
	r.handle(authorizePath, func(w http.ResponseWriter, req *http.Request) {
		recorded := httptest.NewRecorder()
		r.issuer.ServeHTTP(recorded, req)
		back, query, _ := strings.Cut(recorded.Header().Get("Location"), "?")
		params, _ := url.ParseQuery(query)
		maps.Copy(params, changes)
		http.Redirect(w, req, back+"?"+params.Encode(), http.StatusFound)
	})
}

func TestBadCallbackIsRefusedBeforeTheCodeIsSent(t *testing.T) {
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v)
		for _, c := range []struct {
			changes url.Values
			status  int
			text    string
		}{
			{url.Values{"iss": {"https://other.example"}}, http.StatusForbidden, "another issuer"},
			{url.Values{"iss": {r.Sandbox.URL + "/"}}, http.StatusForbidden, "another issuer"},
			{url.Values{"iss": {r.Sandbox.URL, "https://other.example"}}, http.StatusForbidden, "another issuer"},
			{url.Values{"iss": {""}}, http.StatusForbidden, "another issuer"},
			{url.Values{"iss": nil}, http.StatusForbidden, "lacks the iss parameter"},
			{url.Values{"code": nil}, http.StatusForbidden, "no authorization code"},
			{url.Values{"error": {"invalid_scope"}}, http.StatusForbidden, "refused a scope"},
			{url.Values{"error": {"<b>odd</b>"}}, http.StatusForbidden, "(<b>odd</b>)"},
			{url.Values{"error": {"server_error"}}, http.StatusServiceUnavailable, "Try again later"},
		} {
			r.editCallback(c.changes)
			wantRefusal(t, r.attempt(t, "alice"), c.status, c.text)
		}
		r.editCallback(url.Values{"error": {"access_denied"}, "code": nil})
		if page := r.attempt(t, "alice"); page.Callback().Get("error") != "access_denied" {
			t.Errorf("got %s; want the client to be told that the person declined", page)
		}
		if n := r.count(tokenPath); n != 0 {
			t.Errorf("the token endpoint was called %d times", n)
		}
		r.editCallback(url.Values{"code": {"made-up"}})
		wantRefusal(t, r.attempt(t, "alice"), http.StatusForbidden, "invalid_grant")
	})
}

func TestKeyRollover(t *testing.T) {
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v)
		r.SignIn(t, "alice")
		r.SignIn(t, "bob")
		if keys, documents := r.count(keysPath), r.count(discoveryPath); keys != 1 || documents != 1 {
			t.Errorf("two sign-ins fetched the keys %d times and discovery %d times; want once each", keys, documents)
		}

		r.issuer.RollKey()
		r.answer(keysPath, http.StatusNotFound, "")
		wantRefusal(t, r.attempt(t, "alice"), http.StatusServiceUnavailable, "signing keys")
		r.handle(keysPath, nil)
		r.SignIn(t, "alice")

		withdrawn := sandbox.New(r.Sandbox.URL, v.dialect) // every sandbox starts with the same key
		r.editIDToken(func(content claims) string { return withdrawn.Sign("JWT", content) })
		wantRefusal(t, r.attempt(t, "alice"), http.StatusForbidden, "ID token is not valid")
	})
}

func TestUserInfo(t *testing.T) {
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v)
		tokens := r.SignIn(t, "alice")
		r.edit(userInfoPath, set(claims{"name": nil, "given_name": "Alice", "family_name": "Novak"}))
		r.getUser(t, tokens).Want(t, http.StatusOK, "Alice Novak")

		r.edit(userInfoPath, set(claims{"sub": "user_bob"}))
		wantRefusal(t, r.attempt(t, "alice"), http.StatusForbidden, "another person")
		r.getUser(t, tokens).Want(t, http.StatusOK, "another person", `"isError":true`)

		r.answer(userInfoPath, http.StatusNotFound, "")
		if v.dialect.DetailsInIDToken {
			r.SignIn(t, "alice")
		} else {
			wantRefusal(t, r.attempt(t, "alice"), http.StatusServiceUnavailable, "404")
		}
	})
}

func TestSecretsStayOutOfPagesAndLogs(t *testing.T) {
	t.Parallel()
	r := start(t, plain)
	secrets := make(chan string, 3)
	r.edit(tokenPath, func(tokens claims) {
		for _, name := range []string{"access_token", "refresh_token", "id_token"} {
			secrets <- tokens[name].(string)
		}
	})
	tokens := r.SignIn(t, "alice")
	r.handle(tokenPath, func(w http.ResponseWriter, req *http.Request) {
		_, secret, _ := req.BasicAuth()
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusBadRequest)
		_ = json.NewEncoder(w).Encode(claims{"error": "invalid_grant", "error_description": secret + req.PostFormValue("refresh_token")})
	})
	seen := r.attempt(t, "alice").Body + r.Do(t, tokens.RefreshRequest()).Want(t, http.StatusBadRequest).Body + r.Log()
	for _, secret := range []string{<-secrets, <-secrets, <-secrets, sandbox.ClientSecret, url.QueryEscape(sandbox.ClientSecret)} {
		if strings.Contains(seen, secret) {
			t.Errorf("%q can be read in %s", secret, seen)
		}
	}
}
