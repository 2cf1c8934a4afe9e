package clients

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func about(client testkit.OAuthClient, path, token, hint string) testkit.Request {
	return client.Request(path, url.Values{"token": {token}, "token_type_hint": {hint}})
}

func TestRevocationEndsTheGrantWhateverTheHint(t *testing.T) {
	t.Parallel()
	s := serve(t)
	client := s.Register(t, testkit.PublicClient)
	bystander := s.Flow(client).Tokens(t, alice)
	each(t, map[string]func(replaced, current testkit.Tokens) string{
		"the access token":         func(_, current testkit.Tokens) string { return current.Access },
		"the refresh token":        func(_, current testkit.Tokens) string { return current.Refresh },
		"a replaced refresh token": func(replaced, _ testkit.Tokens) string { return replaced.Refresh },
	}, func(t *testing.T, pick func(_, _ testkit.Tokens) string) {
		for _, hint := range []string{"", "access_token", "refresh_token", "id_token"} {
			replaced := s.Flow(client).Tokens(t, alice)
			current := s.Refresh(t, replaced)
			works(t, s, current)
			for _, path := range []string{"/revoke", "/oauth/revoke"} { // the second finds nothing, which is no error
				s.Do(t, about(client, path, pick(replaced, current), hint)).Want(t, http.StatusOK)
				ended(t, s, current)
				ended(t, s, replaced)
			}
		}
	})
	works(t, s, bystander)
}

func TestAnExpiredAccessTokenStillSignsOut(t *testing.T) {
	t.Parallel()
	s := serve(t, "--access-token-ttl", "1s")
	tokens := s.SignIn(t, alice)
	time.Sleep(time.Second)
	s.Do(t, about(tokens.Client, "/revoke", tokens.Access, "")).Want(t, http.StatusOK)
	ended(t, s, tokens)
}

func TestOnlyItsOwnClientRevokesAToken(t *testing.T) {
	t.Parallel()
	s := serve(t)
	tokens := s.Flow(secretClient(t, s, "client_secret_post")).Tokens(t, alice)
	s.Do(t, about(s.Register(t, testkit.PublicClient), "/revoke", tokens.Refresh, "")).Want(t, http.StatusBadRequest, `"unauthorized_client"`)
	s.Do(t, about(testkit.OAuthClient{ID: tokens.Client.ID}, "/revoke", tokens.Refresh, "")).Want(t, http.StatusUnauthorized, `"invalid_client"`)
	s.Do(t, about(tokens.Client, "/revoke", "", "")).Want(t, http.StatusBadRequest, `"invalid_request"`)
	works(t, s, tokens)
}

func TestIntrospection(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	client := secretClient(t, s, "client_secret_basic")
	flow := s.Flow(client)
	replaced := flow.Tokens(t, alice)
	current, others := s.Refresh(t, replaced), s.SignIn(t, alice)
	inspect := func(t *testing.T, token, hint string) object {
		return testkit.Decode[object](t, s.Do(t, about(client, "/introspect", token, hint)).Want(t, http.StatusOK).Body)
	}
	t.Run("its own tokens, whatever the hint", func(t *testing.T) {
		for _, hint := range []string{"", "access_token", "refresh_token", "id_token"} {
			access, refresh := inspect(t, current.Access, hint), inspect(t, current.Refresh, hint)
			shared := object{"active": true, "client_id": client.ID, "scope": bothScopes, "iss": s.PublicURL, "sub": access["sub"]}
			equal(t, "the access token", access, shared.with(object{"token_type": "Bearer", "aud": []any{s.PublicURL + "/mcp"}, "exp": access["exp"]}))
			equal(t, "the refresh token", refresh, shared.with(object{"token_type": "refresh_token", "exp": refresh["exp"]}))
			if left := time.Until(time.Unix(int64(access["exp"].(float64)), 0)); left < 50*time.Minute || left > time.Hour {
				t.Errorf("the access token has %s left; want about an hour", left)
			}
		}
	})
	each(t, map[string]string{
		"another client's token is inactive": others.Access, "a replaced token is inactive": replaced.Refresh,
		"a code is inactive": flow.Code(t, alice), "junk is inactive": "a.b.c",
	}, func(t *testing.T, token string) {
		equal(t, "the answer", inspect(t, token, ""), object{"active": false})
	})
	t.Run("a client with a key may ask", func(t *testing.T) {
		key := newKey(t, jose.ES256)
		keyed, _ := keyedClient(site, key, "none")
		req := about(keyed, "/oauth/introspect", signedTokens(t, s, keyed, key).Access, "")
		s.Do(t, req).Want(t, http.StatusUnauthorized)
		s.Do(t, spelled(req, key.asserts(t, s, nil))).Want(t, http.StatusOK, `"active":true`)
	})
	t.Run("a public client may not, even with its token as a bearer", func(t *testing.T) {
		req := about(others.Client, "/introspect", others.Access, "")
		req.Bearer = others.Access
		s.Do(t, req).Want(t, http.StatusUnauthorized, `"invalid_client"`)
	})
	t.Run("asking changes nothing, and a revoked token is inactive", func(t *testing.T) {
		works(t, s, current)
		s.Do(t, about(client, "/revoke", current.Refresh, "")).Want(t, http.StatusOK)
		equal(t, "the answer", inspect(t, current.Access, ""), object{"active": false})
	})
}
