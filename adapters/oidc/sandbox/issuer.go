// Package sandbox is a small, strict OpenID Connect issuer for tests and demos. It knows Alice and Bob, and signs
// them in without a page. It insists on PKCE, rotates refresh tokens, and ends a grant whose token is replayed.
package sandbox

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"net/http"
	"sync"

	"github.com/go-jose/go-jose/v4"
)

// The one confidential client. Public ones can register themselves.
const (
	ClientID     = "sandbox-client"
	ClientSecret = "sandbox+secret/1" // a client must escape these for Basic authentication
)

// Dialect is how a vendor differs. In the zero value, only user info has the person's
// details, a refresh token needs prompt=consent, and access tokens are opaque.
type Dialect struct {
	// DetailsInIDToken repeats the user info in the ID token.
	DetailsInIDToken bool
	// OfflineWithoutConsent honours offline_access without prompt=consent.
	OfflineWithoutConsent bool
	// OrganizationScope, unless empty, must be granted for the person's organization to be told.
	OrganizationScope string
	// AccessToken, unless nil, mints the access tokens.
	AccessToken func(Grant) string
}

// Issuer is the sandbox's state, and its HTTP handler.
type Issuer struct {
	url     string
	dialect Dialect
	routes  *http.ServeMux

	keyMu sync.Mutex
	key   jose.JSONWebKey

	mu      sync.Mutex
	clients map[string]bool // the public ones
	grants  []*Grant
	codes   map[string]*ticket
	refresh map[string]*ticket
	access  map[string]*Grant
}

// New returns an issuer that will be served at baseURL.
func New(baseURL string, dialect Dialect) *Issuer {
	i := &Issuer{
		url: baseURL, dialect: dialect, routes: http.NewServeMux(), key: firstKey(),
		clients: map[string]bool{}, codes: map[string]*ticket{}, refresh: map[string]*ticket{}, access: map[string]*Grant{},
	}
	i.routes.HandleFunc("GET /.well-known/openid-configuration", i.describe("userinfo_endpoint", "/oauth/userinfo"))
	i.routes.HandleFunc("GET /.well-known/oauth-authorization-server", i.describe("registration_endpoint", "/oauth/register"))
	i.routes.HandleFunc("GET /.well-known/jwks.json", i.publishKeys)
	i.routes.HandleFunc("POST /oauth/register", i.register)
	i.routes.HandleFunc("GET /oauth/authorize", i.authorize)
	i.routes.HandleFunc("POST /oauth/token", i.token)
	i.routes.HandleFunc("GET /oauth/userinfo", i.userInfo)
	return i
}

func (i *Issuer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 64<<10)
	i.routes.ServeHTTP(w, r)
}

// describe serves a metadata document. Each of the two has an endpoint that the other lacks.
func (i *Issuer) describe(field, path string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, Claims{
			"issuer": i.url, "authorization_endpoint": i.url + "/oauth/authorize", "token_endpoint": i.url + "/oauth/token",
			"jwks_uri": i.url + "/.well-known/jwks.json", field: i.url + path, "scopes_supported": i.scopes(),
			"response_types_supported":                       []string{"code"},
			"grant_types_supported":                          []string{"authorization_code", "refresh_token"},
			"subject_types_supported":                        []string{"public"},
			"code_challenge_methods_supported":               []string{"S256"},
			"id_token_signing_alg_values_supported":          []string{"RS256"},
			"token_endpoint_auth_methods_supported":          []string{"client_secret_basic", "none", "client_secret_post"},
			"authorization_response_iss_parameter_supported": true,
		})
	}
}

func (i *Issuer) scopes() []string {
	scopes := []string{"openid", "profile", "email", "offline_access"}
	if i.dialect.OrganizationScope != "" {
		scopes = append(scopes, i.dialect.OrganizationScope)
	}
	return scopes
}

// Claims are a JSON object.
type Claims map[string]any

// firstKey is shared by all sandboxes, since making a key is slow.
var firstKey = sync.OnceValue(newKey)

func newKey() jose.JSONWebKey {
	return jose.JSONWebKey{Key: must(rsa.GenerateKey(rand.Reader, 2048)), KeyID: rand.Text(), Algorithm: string(jose.RS256), Use: "sig"}
}

// RollKey replaces the signing key, and withdraws the old one.
func (i *Issuer) RollKey() {
	i.keyMu.Lock()
	defer i.keyMu.Unlock()
	i.key = newKey()
}

func (i *Issuer) currentKey() *jose.JSONWebKey {
	i.keyMu.Lock()
	defer i.keyMu.Unlock()
	return new(i.key)
}

// Sign returns a JWT with the type in its header. It panics if the claims are not JSON.
func (i *Issuer) Sign(kind string, claims Claims) string {
	signer := must(jose.NewSigner(jose.SigningKey{Algorithm: jose.RS256, Key: i.currentKey()}, new(jose.SignerOptions).WithType(jose.ContentType(kind))))
	return must(must(signer.Sign(must(json.Marshal(claims)))).CompactSerialize())
}

func (i *Issuer) publishKeys(w http.ResponseWriter, _ *http.Request) {
	reply(w, http.StatusOK, Claims{"keys": []jose.JSONWebKey{i.currentKey().Public()}})
}

func reply(w http.ResponseWriter, status int, body Claims) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

func refuse(w http.ResponseWriter, status int, code string) { reply(w, status, Claims{"error": code}) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
