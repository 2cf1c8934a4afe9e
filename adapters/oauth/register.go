package oauth

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/ory/fosite"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// registration is the answer of RFC 7591. Clients fail on null, so what is absent is left out.
type registration struct {
	ID              string          `json:"client_id"`
	IssuedAt        int64           `json:"client_id_issued_at"`
	Secret          string          `json:"client_secret,omitempty"`
	SecretExpiresAt *int64          `json:"client_secret_expires_at,omitempty"`
	Name            string          `json:"client_name"`
	RedirectURIs    []string        `json:"redirect_uris"`
	GrantTypes      []string        `json:"grant_types"`
	ResponseTypes   []string        `json:"response_types"`
	AuthMethod      string          `json:"token_endpoint_auth_method"`
	Scope           string          `json:"scope"`
	KeySet          json.RawMessage `json:"jwks,omitempty"`
	KeySetURL       string          `json:"jwks_uri,omitempty"`
}

// Register serves dynamic client registration.
func (s *Server) Register(w http.ResponseWriter, r *http.Request) {
	s.endpoint(w, r, domain.EventAuthFailure, domain.StepRegister, s.register)
}

func (s *Server) register(w http.ResponseWriter, r *http.Request, x *exchange) error {
	body, err := httpx.ReadBody(w, r, httpx.MaxFormBytes)
	if err != nil {
		return as(errInvalidMetadata, err)
	}
	m, err := parseClientMetadata(body)
	if err != nil {
		return as(errInvalidMetadata, err)
	}
	x.client.Name = domain.OneLine(m.Name.First(), 80)
	client, err := domain.NewClient(m.Name.First(), m.RedirectURIs, s.policy.Redirects)
	if err != nil {
		return as(errInvalidRedirect, err)
	}
	method, offered := authBasic, m.authMethods() // Basic is RFC 7591's default
	if i := slices.IndexFunc(offered, func(name string) bool { return slices.Contains(authMethods, name) }); i >= 0 {
		method = offered[i]
	}
	client.Public = method == authNone
	if method == authJWT {
		if client, err = m.withKeys(client); err != nil {
			return as(errInvalidMetadata, err)
		}
	}
	client, secret, err := s.clients.Register(r.Context(), x.peer, client)
	if err != nil {
		return as(fosite.ErrServerError, err)
	}
	answer := registration{
		ID: client.ID, IssuedAt: client.CreatedAt.Unix(), Secret: secret.Reveal(), Name: client.Name, RedirectURIs: client.RedirectURIs(),
		GrantTypes: grantTypes, ResponseTypes: responseTypes, AuthMethod: method, Scope: s.offer(strings.Join(m.Scope, " ")).List(),
		KeySet: json.RawMessage(client.KeySet), KeySetURL: client.KeySetURL,
	}
	if secret != "" {
		answer.SecretExpiresAt = new(int64) // zero is "never"
	}
	httpx.WriteJSON(w, http.StatusCreated, answer)
	return nil
}
