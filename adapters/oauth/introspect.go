package oauth

import (
	"net/http"

	"github.com/ory/fosite"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

type introspection struct {
	Active    bool     `json:"active"`
	TokenType string   `json:"token_type,omitempty"`
	ClientID  string   `json:"client_id,omitempty"`
	Subject   string   `json:"sub,omitempty"`
	Scope     string   `json:"scope,omitempty"`
	Issuer    string   `json:"iss,omitempty"`
	Audience  []string `json:"aud,omitempty"`
	ExpiresAt int64    `json:"exp,omitempty"`
}

// Introspect tells a confidential client about one of its own tokens (RFC 7662). Any other token is inactive.
func (s *Server) Introspect(w http.ResponseWriter, r *http.Request) {
	s.endpoint(w, r, domain.EventTokenRejected, domain.StepInspect, s.introspect)
}

// introspect does not use fosite's request parser, which takes any access token as leave to inspect any other.
func (s *Server) introspect(w http.ResponseWriter, r *http.Request, x *exchange) error {
	token, err := readToken(w, r)
	if err != nil {
		return err
	}
	client, err := s.authenticate(r.Context(), r, r.PostForm)
	if err != nil {
		return err
	}
	if client.IsPublic() {
		return refuse(fosite.ErrInvalidClient, "Only a client with a secret or a key may introspect tokens.")
	}
	use, _, err := s.fosite.IntrospectToken(r.Context(), token, fosite.TokenUse(r.PostForm.Get("token_type_hint")), &fosite.DefaultSession{})
	if domain.KindOf(x.lookupErr).Outage() {
		return x.lookupErr
	}
	var answer introspection
	if grant := x.found.Grant; err == nil && grant.ClientID == client.GetID() && !x.found.Replaced() {
		answer = introspection{
			Active: true, TokenType: "Bearer", ClientID: grant.ClientID, Subject: grant.Identity.Subject, Scope: grant.Scope.List(),
			Issuer: s.policy.Origin.String(), Audience: []string{grant.Resource}, ExpiresAt: x.found.ExpiresAt.Unix(),
		}
		if use == fosite.RefreshToken { // it is for this server alone, and opens no resource
			answer.TokenType, answer.Audience = grantRefresh, nil
		}
	}
	httpx.WriteJSON(w, http.StatusOK, answer)
	return nil
}
