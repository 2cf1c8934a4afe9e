// Package oauth is the OAuth 2.1 authorization server, on fosite.
//
// It is lenient about form and strict about authority. Each endpoint first puts the client's request into one
// canonical spelling. fosite then checks it and mints the tokens, and a use case stores them in one atomic step.
package oauth

import (
	"context"
	"net/http"
	"net/url"

	"github.com/ory/fosite"
	"github.com/ory/fosite/compose"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
)

const (
	grantCode    = "authorization_code"
	grantRefresh = "refresh_token"
)

var (
	grantTypes    = []string{grantCode, grantRefresh}
	responseTypes = []string{"code"}
	authMethods   = []string{authNone, authBasic, authPost, authJWT}
)

// Options are the server's own settings.
type Options struct {
	// Secret signs codes and tokens.
	Secret [32]byte
	// OmitIssuer neither sends nor advertises RFC 9207's iss, for clients that break on it.
	OmitIssuer bool
}

// Server serves the OAuth endpoints. The pages of /authorize belong to the
// web adapter, which calls [Server.Check], [Server.Approve] and [Server.Refuse].
type Server struct {
	policy     app.Policy
	omitIssuer bool
	clients    *app.Clients
	tokens     *app.Tokens
	guard      *app.Guard
	keySets    *keySets
	fosite     fosite.OAuth2Provider
}

// New returns the server.
func New(opts Options, policy app.Policy, clients *app.Clients, tokens *app.Tokens, guard *app.Guard, fetcher *Fetcher) *Server {
	s := &Server{policy: policy, omitIssuer: opts.OmitIssuer, clients: clients, tokens: tokens, guard: guard, keySets: newKeySets(fetcher)}
	config := &fosite.Config{
		GlobalSecret:                 opts.Secret[:],
		EnforcePKCE:                  true,       // for confidential clients too
		RefreshTokenScopes:           []string{}, // every grant gets a refresh token
		ScopeStrategy:                fosite.ExactScopeStrategy,
		AudienceMatchingStrategy:     fosite.ExactAudienceMatchingStrategy,
		ClientAuthenticationStrategy: s.authenticate,
		RedirectSecureChecker: func(_ context.Context, u *url.URL) bool {
			_, err := domain.ParseRedirect(u.String())
			return err == nil
		},
	}
	s.fosite = compose.Compose(config, store{tokens: tokens}, hashedStrategy{compose.NewOAuth2HMACStrategy(config)},
		compose.OAuth2AuthorizeExplicitFactory,
		compose.OAuth2PKCEFactory, // must follow the code flow
		compose.OAuth2RefreshTokenGrantFactory,
		compose.OAuth2TokenIntrospectionFactory,
		compose.OAuth2TokenRevocationFactory,
	)
	return s
}

// offer returns the scope that a request's list comes to. Unknown names are dropped, and none means all.
func (s *Server) offer(requested string) domain.Scope {
	if scope, ok := domain.ParseScope(requested); ok {
		return scope.Within(s.policy.Scope())
	}
	return s.policy.Scope()
}

// endpoint runs a handler, and records and answers its failure.
func (s *Server) endpoint(w http.ResponseWriter, r *http.Request, failure domain.EventType, step domain.Step,
	handle func(http.ResponseWriter, *http.Request, *exchange) error,
) {
	x := &exchange{peer: httpx.Peer(r), lookup: s.tokens.Find, failure: failure, step: step}
	if err := handle(w, r.WithContext(x.attach(r.Context())), x); err != nil {
		writeError(w, r, errorCode(err), s.guard.Refuse(r.Context(), x.event(), x.step, toDomain(err)))
	}
}
