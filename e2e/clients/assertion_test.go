package clients

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

// signingKey is a client's private key.
type signingKey struct {
	algorithm jose.SignatureAlgorithm
	private   crypto.Signer
}

func newKey(t *testing.T, algorithm jose.SignatureAlgorithm) signingKey {
	t.Helper()
	key := signingKey{algorithm: algorithm}
	var err error
	switch algorithm {
	case jose.ES256:
		key.private, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	case jose.EdDSA:
		_, key.private, err = ed25519.GenerateKey(rand.Reader)
	default:
		key.private, err = rsa.GenerateKey(rand.Reader, 2048)
	}
	testkit.Check(t, err)
	return key
}

// set returns the public key, after one of a kind that nobody knows yet.
func (k signingKey) set() object {
	return object{"keys": []any{object{"kty": "future"}, jose.JSONWebKey{Key: k.private.Public()}}}
}

func sign(t *testing.T, key jose.SigningKey, claims object) string {
	t.Helper()
	signer, err := jose.NewSigner(key, nil)
	testkit.Check(t, err)
	signed, err := signer.Sign([]byte(claims.String()))
	testkit.Check(t, err)
	compact, err := signed.CompactSerialize()
	testkit.Check(t, err)
	return compact
}

func soundClaims(s *testkit.Server, clientID string) object {
	now := time.Now().Unix()
	return object{"iss": clientID, "sub": clientID, "aud": s.PublicURL + "/token", "jti": rand.Text(), "iat": now, "exp": now + 300}
}

func withAssertion(assertion string) respell {
	return params(url.Values{"client_assertion": {assertion}, "client_assertion_type": {"urn:ietf:params:oauth:client-assertion-type:jwt-bearer"}})
}

// asserts adds a new assertion, with the changes to its claims, to each request that it is applied to.
func (k signingKey) asserts(t *testing.T, s *testkit.Server, changes object) respell {
	return func(req *testkit.Request) {
		claims := soundClaims(s, req.Form.Get("client_id")).with(changes)
		withAssertion(sign(t, jose.SigningKey{Algorithm: k.algorithm, Key: k.private}, claims))(req)
	}
}

// keyedClient publishes a document that names a key set, and returns the set's page.
func keyedClient(site *publisher, key signingKey, methods ...string) (testkit.OAuthClient, *page) {
	keys := site.page()
	keys.says(key.set().String())
	return site.document(object{
		"token_endpoint_auth_method": "private_key_jwt", "token_endpoint_auth_methods_supported": methods, "jwks_uri": keys.url,
	}).client(), keys
}

func signedTokens(t *testing.T, s *testkit.Server, client testkit.OAuthClient, key signingKey) testkit.Tokens {
	t.Helper()
	flow := s.Flow(client)
	return client.Tokens(t, s.Do(t, spelled(flow.Redeem(flow.Code(t, alice)), key.asserts(t, s, nil))))
}

func TestPrivateKeyJWT(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	key := newKey(t, jose.RS256)
	client, keys := keyedClient(site, key)
	each(t, map[string][]respell{
		"ChatGPT signs with RS256":      {key.asserts(t, s, nil)},
		"the issuer as audience":        {key.asserts(t, s, object{"aud": s.PublicURL + "/"})},
		"a list of audiences":           {key.asserts(t, s, object{"aud": []string{s.PublicURL, s.PublicURL + "/oauth/token"}})},
		"a clock that runs ahead":       {key.asserts(t, s, object{"iat": time.Now().Unix() + 20, "nbf": time.Now().Unix() + 20})},
		"no iat, and a fractional exp":  {key.asserts(t, s, object{"iat": nil, "exp": float64(time.Now().Unix()) + 3599.5})},
		"no client_id beside it":        {key.asserts(t, s, nil), params(url.Values{"client_id": nil})},
		"no assertion type":             {key.asserts(t, s, nil), params(url.Values{"client_assertion_type": nil})},
		"a blank secret sent beside it": {key.asserts(t, s, nil), params(url.Values{"client_secret": {""}})},
	}, func(t *testing.T, changes []respell) { exchanges(t, s, client, changes...) })
	equal(t, "fetches of the key set", keys.fetches.Load(), 1)

	for _, algorithm := range []jose.SignatureAlgorithm{jose.PS256, jose.ES256, jose.EdDSA} {
		t.Run("registered with a key for "+string(algorithm), func(t *testing.T) {
			key := newKey(t, algorithm)
			body := ordinary.with(object{"token_endpoint_auth_method": "private_key_jwt", "jwks": key.set()})
			exchanges(t, s, register(t, s, testkit.Request{Path: "/register", Body: body.String()}).OAuthClient, key.asserts(t, s, nil))
		})
	}
}

func TestChatGPTDeclaresAKeyAndSendsNoAssertion(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	key := newKey(t, jose.ES256)
	client, _ := keyedClient(site, key, "none", "private_key_jwt")
	tokens := staysConnected(t, s, s.Flow(client))
	s.Do(t, spelled(tokens.RefreshRequest(), newKey(t, jose.ES256).asserts(t, s, nil))).Want(t, http.StatusUnauthorized, `"invalid_client"`)
	s.Do(t, spelled(tokens.RefreshRequest(), key.asserts(t, s, nil))).Want(t, http.StatusOK)
}

func TestUnsoundAssertionsAreRefused(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	key, now := newKey(t, jose.ES256), time.Now().Unix()
	client, _ := keyedClient(site, key)
	twin, _ := keyedClient(site, key)
	tokens := signedTokens(t, s, client, key)
	encode := func(o object) string { return base64.RawURLEncoding.EncodeToString([]byte(o.String())) }
	type refusal struct {
		change respell
		says   string
	}
	each(t, map[string]refusal{
		"none at all":           {params(nil), "must send"},
		"a secret in its place": {params(url.Values{"client_secret": {"guess"}}), "must send"},
		"another key":           {newKey(t, jose.ES256).asserts(t, s, nil), "not signed with"},
		"no signature":          {withAssertion(encode(object{"alg": "none"}) + "." + encode(soundClaims(s, client.ID)) + "."), "private key"},
		"the public key as an HMAC secret": {
			withAssertion(sign(t, jose.SigningKey{Algorithm: jose.HS256, Key: []byte(key.set().String())}, soundClaims(s, client.ID))), "private key",
		},
		"another server's":   {key.asserts(t, s, object{"aud": "https://other.example/token"}), "as aud"},
		"another client's":   {key.asserts(t, s, object{"iss": twin.ID, "sub": twin.ID}), "iss and sub"},
		"another issuer's":   {key.asserts(t, s, object{"iss": twin.ID}), "iss and sub"},
		"no id":              {key.asserts(t, s, object{"jti": ""}), "jti"},
		"no expiry":          {key.asserts(t, s, object{"exp": nil}), "needs an exp"},
		"a distant expiry":   {key.asserts(t, s, object{"exp": now + 86400}), "needs an exp"},
		"an absurd expiry":   {key.asserts(t, s, object{"exp": 1e300}), "client_assertion"},
		"an expired one":     {key.asserts(t, s, object{"exp": now - 60}), "expired"},
		"one for the future": {key.asserts(t, s, object{"nbf": now + 600, "exp": now + 900}), "not valid yet"},
	}, func(t *testing.T, c refusal) {
		s.Do(t, spelled(tokens.RefreshRequest(), c.change)).Want(t, http.StatusUnauthorized, `"invalid_client"`, c.says)
	})
}

func TestAnAssertionWorksOnce(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	key := newKey(t, jose.ES256)
	client, _ := keyedClient(site, key)
	tokens := signedTokens(t, s, client, key)
	// A forgery must not use up the id of the real one.
	s.Do(t, spelled(tokens.RefreshRequest(), newKey(t, jose.ES256).asserts(t, s, object{"jti": "once"}))).Want(t, http.StatusUnauthorized)
	req := spelled(tokens.RefreshRequest(), key.asserts(t, s, object{"jti": "once"}))
	statuses := map[int]int{}
	for _, answer := range atOnce(t, 8, req, s) {
		statuses[answer.Status]++
	}
	equal(t, "statuses", statuses, map[int]int{http.StatusOK: 1, http.StatusUnauthorized: 7})
	s.Restart(t, testkit.Options{Args: []string{"--client-metadata-allow-host", site.Listener.Addr().String()}})
	s.Do(t, req).Want(t, http.StatusUnauthorized, "used before")
}

func TestAssertionsCountAgainstTheAddressUntilTheClientIsApproved(t *testing.T) {
	t.Parallel()
	const limit = 10
	s, site := serveWithPublisher(t, "--rate-limit-anonymous", "10")
	key := newKey(t, jose.ES256)
	approved, _ := keyedClient(site, key)
	tokens := signedTokens(t, s, approved, key)
	unknown, _ := keyedClient(site, key)
	var last testkit.Response
	for range limit {
		last = s.Do(t, spelled(about(unknown, "/revoke", "no token", ""), key.asserts(t, s, nil)))
	}
	last.Want(t, http.StatusTooManyRequests)
	s.Do(t, spelled(tokens.RefreshRequest(), key.asserts(t, s, nil))).Want(t, http.StatusOK)
}

func TestKeySets(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	old, next := newKey(t, jose.ES256), newKey(t, jose.ES256)
	test := func(name string, run func(t *testing.T, keys *page, refresh func(signingKey) testkit.Response)) {
		t.Run(name, func(t *testing.T) {
			client, keys := keyedClient(site, old)
			tokens := signedTokens(t, s, client, old)
			run(t, keys, func(key signingKey) testkit.Response {
				return s.Do(t, spelled(tokens.RefreshRequest(), key.asserts(t, s, nil)))
			})
		})
	}
	test("a new key works at once and retires the old", func(t *testing.T, keys *page, refresh func(signingKey) testkit.Response) {
		keys.says(next.set().String())
		refresh(next).Want(t, http.StatusOK)
		refresh(old).Want(t, http.StatusUnauthorized)
	})
	test("an outage loses no key and no registration", func(t *testing.T, keys *page, refresh func(signingKey) testkit.Response) {
		keys.fails(http.StatusForbidden)
		refresh(next).Want(t, http.StatusServiceUnavailable, `"temporarily_unavailable"`)
		refresh(old).Want(t, http.StatusOK)
	})
	test("nor does a challenge page", func(t *testing.T, keys *page, refresh func(signingKey) testkit.Response) {
		keys.says("<html>Are you a robot?")
		refresh(next).Want(t, http.StatusServiceUnavailable, `"temporarily_unavailable"`)
		refresh(old).Want(t, http.StatusOK)
	})
	test("a withdrawn set takes its keys along", func(t *testing.T, keys *page, refresh func(signingKey) testkit.Response) {
		keys.fails(http.StatusNotFound)
		refresh(next).Want(t, http.StatusUnauthorized)
		refresh(old).Want(t, http.StatusUnauthorized)
	})
	test("bad signatures cause few fetches", func(t *testing.T, keys *page, refresh func(signingKey) testkit.Response) {
		for range 20 {
			refresh(next).Want(t, http.StatusUnauthorized)
		}
		refresh(old).Want(t, http.StatusOK)
		if fetches := keys.fetches.Load(); fetches > 10 {
			t.Errorf("the key set was fetched %d times", fetches)
		}
	})
}
