// Package direct verifies the access tokens that Clerk issues to MCP clients.
package direct

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	// A profile is asked for again after profileFor, or after profileRetry when Clerk was down.
	profileFor     = 10 * time.Minute
	profileRetry   = 10 * time.Second
	profileTimeout = 3 * time.Second
)

type issuer struct {
	oidc     *oidc.Issuer
	url      string
	scopes   []string
	host     provider.Host
	opaque   *opaqueTokens
	profiles *memo[profile]
}

// New returns Clerk as the authorization server. Clients are told to ask it for the scopes.
func New(host provider.Host, instance *oidc.Issuer, url string, scopes []string, backend Backend) ports.ExternalIssuer {
	return &issuer{oidc: instance, url: url, scopes: scopes, host: host, opaque: newOpaqueTokens(host, backend), profiles: newMemo[profile]()}
}

func (i *issuer) Issuer() string   { return i.url }
func (i *issuer) Scopes() []string { return i.scopes }

func (i *issuer) Metadata(ctx context.Context) (json.RawMessage, error) { return i.oidc.Metadata(ctx) }

func (i *issuer) Verify(ctx context.Context, token domain.Secret) (domain.ExternalAccess, error) {
	read := i.oidc.ReadAccessToken
	if opaqueShape.MatchString(token.Reveal()) {
		read = i.opaque.read
	}
	content, err := read(ctx, token)
	if err == nil {
		err = i.check(content)
	}
	if err != nil {
		return domain.ExternalAccess{}, err
	}
	holder, err := i.profileOf(ctx, token, content.Identity)
	return domain.ExternalAccess{Identity: holder.identity, Partial: holder.partial, ClientID: content.ClientID, Scope: i.scopeOf(content)}, err
}

func (i *issuer) check(token oidc.AccessToken) error {
	switch {
	case len(token.Audience) == 0:
		return domain.ErrUnauthenticated.Withf("The token has no audience. The operator must turn on Include Audience (aud_claim_enabled) "+
			"in Clerk's OAuth application settings, and the client must ask for the resource %s.", i.host.Origin.Resource())
	case !slices.ContainsFunc(token.Audience, i.host.Origin.NamesResource):
		return domain.ErrUnauthenticated.Withf("The token's audience is another server. With Clerk's Include Audience (aud_claim_enabled) on, "+
			"the client must ask for the resource %s.", i.host.Origin.Resource())
	case !token.ExpiresAt.IsZero() && !time.Now().Before(token.ExpiresAt):
		return errExpired(token.ExpiresAt)
	}
	return nil
}

func errExpired(at time.Time) error {
	failure := domain.ErrExpired.Withf("The access token has expired.")
	failure.ExpiredAt = at
	return failure
}

// scopeOf maps Clerk's scopes to ours. A token with neither of ours may write, unless
// the operator has told clients to ask for them: then leaving them out must gain nothing.
func (i *issuer) scopeOf(token oidc.AccessToken) domain.Scope {
	if scope, ok := domain.ParseScope(strings.Join(token.Scopes, " ")); ok {
		return scope
	}
	if _, defined := domain.ParseScope(strings.Join(i.scopes, " ")); defined {
		return domain.ScopeRead
	}
	return domain.ScopeWrite
}

// profile is a token's holder. Clerk's tokens have no name or address, so these come from its user info.
type profile struct {
	identity domain.Identity
	partial  bool
}

func (i *issuer) profileOf(ctx context.Context, token domain.Secret, known domain.Identity) (profile, error) {
	return i.profiles.get(ctx, token, func(ctx context.Context, last *profile) (profile, time.Duration, error) {
		ctx, cancel := context.WithTimeout(ctx, profileTimeout)
		defer cancel()
		identity, err := i.oidc.Complete(ctx, known, token)
		if err != nil {
			i.host.Log.Warn("Clerk gave no user info for a valid token", zap.String("user", known.Subject), zap.Error(err))
		}
		switch {
		case !domain.KindOf(err).Outage(): // a refusal leaves what the token says, which has been verified
			return profile{identity: identity}, profileFor, nil
		case last != nil:
			return *last, profileRetry, nil
		}
		return profile{identity: known, partial: true}, profileRetry, nil
	})
}
