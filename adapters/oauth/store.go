package oauth

import (
	"context"
	"errors"
	"net/url"
	"time"

	"github.com/ory/fosite"
	"github.com/ory/fosite/handler/oauth2"
	"github.com/ory/fosite/handler/pkce"

	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
)

// store shows fosite our grants, as the requests that it expects to have saved.
type store struct {
	deferredWrites
	tokens *app.Tokens
}

var _ interface {
	fosite.Storage
	oauth2.CoreStorage
	oauth2.TokenRevocationStorage
	pkce.PKCERequestStorage
} = store{}

// GetClient serves the authorization endpoint. fosite cannot match
// localhost on any port, so it is shown the one URI that the domain has matched.
func (store) GetClient(ctx context.Context, _ string) (fosite.Client, error) {
	x := exchangeOf(ctx)
	client := fositeClient(x.client.ID)
	client.RedirectURIs = []string{x.redirectURI}
	return client, nil
}

func fositeClient(id string) *fosite.DefaultClient {
	return &fosite.DefaultClient{ID: id, GrantTypes: grantTypes, ResponseTypes: responseTypes, Scopes: domain.ScopeWrite.Names()}
}

// GetAuthorizeCodeSession also returns a spent code, so that its verifier is checked before a replay ends the grant.
func (store) GetAuthorizeCodeSession(ctx context.Context, hash string, _ fosite.Session) (fosite.Requester, error) {
	return find(ctx, domain.TokenCode, hash)
}

// GetPKCERequestSession reads the challenge from the grant, where a wrong verifier cannot remove it.
func (store) GetPKCERequestSession(ctx context.Context, hash string, _ fosite.Session) (fosite.Requester, error) {
	return find(ctx, domain.TokenCode, hash)
}

func (store) GetAccessTokenSession(ctx context.Context, hash string, _ fosite.Session) (fosite.Requester, error) {
	return find(ctx, domain.TokenAccess, hash)
}

// GetRefreshTokenSession also returns a replaced token. The grace period decides what its use means.
func (store) GetRefreshTokenSession(ctx context.Context, hash string, _ fosite.Session) (fosite.Requester, error) {
	return find(ctx, domain.TokenRefresh, hash)
}

// RevokeRefreshToken ends the grant, and with it the access tokens.
func (s store) RevokeRefreshToken(ctx context.Context, grantID string) error {
	x := exchangeOf(ctx)
	x.revokeErr = s.tokens.Revoke(ctx, x.peer, grantID)
	return x.revokeErr
}

func find(ctx context.Context, kind domain.TokenKind, hash string) (fosite.Requester, error) {
	token, err := exchangeOf(ctx).find(ctx, kind, domain.Hash(hash))
	if err == nil {
		return requestFor(token), nil
	}
	if !domain.KindOf(err).Outage() {
		err = errors.Join(err, fosite.ErrNotFound)
	}
	return nil, err
}

var tokenTypes = map[domain.TokenKind]fosite.TokenType{
	domain.TokenCode: fosite.AuthorizeCode, domain.TokenAccess: fosite.AccessToken, domain.TokenRefresh: fosite.RefreshToken,
}

func requestFor(token domain.GrantedToken) *fosite.Request {
	grant := token.Grant
	form := url.Values{"code_challenge": {grant.Proof.Challenge}, "code_challenge_method": {"S256"}}
	if !grant.Proof.RedirectImplied {
		form.Set("redirect_uri", grant.Proof.RedirectURI)
	}
	return &fosite.Request{
		ID: grant.ID, RequestedAt: grant.CreatedAt, Client: fositeClient(grant.ClientID), Form: form,
		RequestedScope: grant.Scope.Names(), GrantedScope: grant.Scope.Names(),
		Session: &fosite.DefaultSession{Subject: grant.Identity.Subject, ExpiresAt: map[fosite.TokenType]time.Time{tokenTypes[token.Kind]: token.ExpiresAt}},
	}
}

// The assertion methods belong to fosite's own client authentication, which is replaced. They refuse.
func (store) ClientAssertionJWTValid(context.Context, string) error { return fosite.ErrJTIKnown }

func (store) SetClientAssertionJWT(context.Context, string, time.Time) error {
	return fosite.ErrJTIKnown
}

// hashedStrategy files a token under the hash of all of it. fosite would use the token's second half,
// which would then be readable in the store, and enough on its own to revoke a grant.
type hashedStrategy struct{ oauth2.CoreStrategy }

func (hashedStrategy) AuthorizeCodeSignature(_ context.Context, code string) string {
	return hash(code)
}
func (hashedStrategy) AccessTokenSignature(_ context.Context, token string) string {
	return hash(token)
}
func (hashedStrategy) RefreshTokenSignature(_ context.Context, token string) string {
	return hash(token)
}

func hash(token string) string { return string(domain.Secret(token).Hash()) }
