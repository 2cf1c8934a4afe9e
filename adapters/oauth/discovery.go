package oauth

import (
	"net/http"
	"strings"

	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

type serverMetadata struct {
	Issuer                string                    `json:"issuer"`
	AuthorizationEndpoint string                    `json:"authorization_endpoint"`
	TokenEndpoint         string                    `json:"token_endpoint"`
	RegistrationEndpoint  string                    `json:"registration_endpoint"`
	RevocationEndpoint    string                    `json:"revocation_endpoint"`
	IntrospectionEndpoint string                    `json:"introspection_endpoint"`
	Scopes                []string                  `json:"scopes_supported"`
	ResponseTypes         []string                  `json:"response_types_supported"`
	ResponseModes         []string                  `json:"response_modes_supported"`
	GrantTypes            []string                  `json:"grant_types_supported"`
	ChallengeMethods      []string                  `json:"code_challenge_methods_supported"`
	TokenAuth             []string                  `json:"token_endpoint_auth_methods_supported"`
	TokenAlgorithms       []jose.SignatureAlgorithm `json:"token_endpoint_auth_signing_alg_values_supported"`
	RevocationAuth        []string                  `json:"revocation_endpoint_auth_methods_supported"`
	RevocationAlgorithms  []jose.SignatureAlgorithm `json:"revocation_endpoint_auth_signing_alg_values_supported"`
	InspectionAuth        []string                  `json:"introspection_endpoint_auth_methods_supported"`
	InspectionAlgorithms  []jose.SignatureAlgorithm `json:"introspection_endpoint_auth_signing_alg_values_supported"`
	ClientDocuments       bool                      `json:"client_id_metadata_document_supported"`
	SendsIssuer           bool                      `json:"authorization_response_iss_parameter_supported,omitempty"`
}

// Metadata serves the authorization server's metadata (RFC 8414).
func (s *Server) Metadata(w http.ResponseWriter, _ *http.Request) {
	issuer := s.policy.Origin.String()
	writeMetadata(w, serverMetadata{
		Issuer: issuer, AuthorizationEndpoint: issuer + "/authorize", TokenEndpoint: issuer + "/token",
		RegistrationEndpoint: issuer + "/register", RevocationEndpoint: issuer + "/revoke", IntrospectionEndpoint: issuer + "/introspect",
		Scopes: s.policy.Scope().Names(), ResponseTypes: responseTypes, ResponseModes: []string{"query"},
		GrantTypes: grantTypes, ChallengeMethods: []string{"S256"},
		TokenAuth: authMethods, TokenAlgorithms: assertionAlgorithms,
		RevocationAuth: authMethods, RevocationAlgorithms: assertionAlgorithms,
		InspectionAuth: []string{authBasic, authPost, authJWT}, InspectionAlgorithms: assertionAlgorithms,
		ClientDocuments: true, SendsIssuer: !s.omitIssuer,
	})
}

// RelayMetadata serves an external issuer's metadata, for the clients that look for it only on our host.
func RelayMetadata(issuer ports.ExternalIssuer) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		document, err := issuer.Metadata(r.Context())
		if err != nil {
			writeError(w, r, errorCode(err), err)
			return
		}
		writeMetadata(w, document)
	}
}

type resourceMetadata struct {
	Resource      string   `json:"resource"`
	Name          string   `json:"resource_name"`
	Issuers       []string `json:"authorization_servers"`
	Scopes        []string `json:"scopes_supported,omitempty"`
	BearerMethods []string `json:"bearer_methods_supported"`
}

// ResourceMetadata serves the MCP resource's metadata (RFC 9728). Clients compare
// its resource with the URL they were given, so it is spelled as the request spells it.
func ResourceMetadata(origin domain.Origin, name, issuer string, scopes []string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		path := strings.Replace(httpx.TypedPath(r), httpx.ResourceMetadataPath, "", 1)
		if path == "" || path == "/" {
			path = domain.ResourcePaths()[0]
		}
		writeMetadata(w, resourceMetadata{
			Resource: origin.Spelled(r.Host).String() + path, Name: name,
			Issuers: []string{issuer}, Scopes: scopes, BearerMethods: []string{"header"},
		})
	}
}

func writeMetadata[T any](w http.ResponseWriter, document T) {
	w.Header().Set("Cache-Control", "public, max-age=3600")
	httpx.WriteJSON(w, http.StatusOK, document)
}
