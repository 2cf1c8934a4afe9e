package testkit

import (
	"maps"
	"net/http"
	"net/url"
	"testing"

	"golang.org/x/oauth2"

	"github.com/gatehouse/gatehouse/internal/demo"
)

// RedirectURI is the callback of the clients that tests register. It is never called.
const RedirectURI = demo.RedirectURI

// PublicClient is the registration of an ordinary desktop client.
const PublicClient = `{"client_name":"Test client","redirect_uris":["` + RedirectURI + `"],"token_endpoint_auth_method":"none"}`

// OAuthClient is a client as its registration describes it.
type OAuthClient struct {
	ID           string   `json:"client_id"`
	Secret       string   `json:"client_secret"`
	RedirectURIs []string `json:"redirect_uris"`
}

// Register registers a client from its metadata in JSON.
func (s *Server) Register(t testing.TB, metadata string) OAuthClient {
	t.Helper()
	return Decode[OAuthClient](t, s.Do(t, Request{Path: "/register", Body: metadata}).Want(t, http.StatusCreated).Body)
}

// Flow is one authorization by a client, step by step. Change Query to change the request.
type Flow struct {
	Client   OAuthClient
	Query    url.Values
	Verifier string
	server   *Server
}

// Flow prepares a well-formed authorization request to the client's first redirect URI.
func (s *Server) Flow(client OAuthClient) *Flow {
	verifier := oauth2.GenerateVerifier()
	return &Flow{Client: client, Verifier: verifier, server: s, Query: url.Values{
		"response_type": {"code"}, "client_id": {client.ID}, "redirect_uri": {client.RedirectURIs[0]}, "state": {"state-of-the-client"},
		"code_challenge": {oauth2.S256ChallengeFromVerifier(verifier)}, "code_challenge_method": {"S256"}, "resource": {s.PublicURL + "/mcp"},
	}}
}

// With changes the request's parameters, and returns the flow. A nil value removes one.
func (f *Flow) With(changes url.Values) *Flow {
	maps.Copy(f.Query, changes)
	return f
}

// URL returns what the client would open in the browser.
func (f *Flow) URL() string { return f.server.URL + "/authorize?" + f.Query.Encode() }

// Code has the account's owner approve in a new browser, and returns the code.
func (f *Flow) Code(t testing.TB, account string) string {
	t.Helper()
	page, err := f.server.Browser(t, account).SignIn(t.Context(), f.URL(), nil)
	Check(t, err)
	if !page.Callback().Has("code") {
		t.Fatalf("the sign-in gave no code: %s", page)
	}
	return page.Callback().Get("code")
}

// Redeem returns the well-formed token request for a code.
func (f *Flow) Redeem(code string) Request {
	return f.Client.Request("/token", url.Values{
		"grant_type": {"authorization_code"}, "code": {code}, "code_verifier": {f.Verifier}, "redirect_uri": f.Query["redirect_uri"],
	})
}

// Tokens finishes the flow as the account.
func (f *Flow) Tokens(t testing.TB, account string) Tokens {
	t.Helper()
	return f.Client.Tokens(t, f.server.Do(t, f.Redeem(f.Code(t, account))))
}

// Request returns a form request with the client's id and secret added.
func (c OAuthClient) Request(path string, form url.Values) Request {
	form.Set("client_id", c.ID)
	if c.Secret != "" {
		form.Set("client_secret", c.Secret)
	}
	return Request{Path: path, Form: form}
}

// Tokens reads a successful answer of the token endpoint.
func (c OAuthClient) Tokens(t testing.TB, resp Response) Tokens {
	t.Helper()
	tokens := Decode[Tokens](t, resp.Want(t, http.StatusOK).Body)
	tokens.Client = c
	return tokens
}

// Tokens are a client's pair.
type Tokens struct {
	Client    OAuthClient `json:"-"`
	Access    string      `json:"access_token"`
	Refresh   string      `json:"refresh_token"`
	Scope     string      `json:"scope"`
	ExpiresIn int         `json:"expires_in"`
}

// RefreshRequest returns the well-formed request for the next pair.
func (k Tokens) RefreshRequest() Request {
	return k.Client.Request("/token", url.Values{"grant_type": {"refresh_token"}, "refresh_token": {k.Refresh}})
}

// SignIn registers a new public client and takes it through the whole flow as the account.
func (s *Server) SignIn(t testing.TB, account string) Tokens {
	t.Helper()
	return s.Flow(s.Register(t, PublicClient)).Tokens(t, account)
}

// Refresh returns the next pair.
func (s *Server) Refresh(t testing.TB, tokens Tokens) Tokens {
	t.Helper()
	return tokens.Client.Tokens(t, s.Do(t, tokens.RefreshRequest()))
}
