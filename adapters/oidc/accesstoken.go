package oidc

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"time"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/gatehouse/gatehouse/domain"
)

// clockSkew is how far the issuer's clock may be ahead of ours.
const clockSkew = 5 * time.Second

// AccessToken is what an issuer says in, or about, one of its access tokens.
type AccessToken struct {
	Identity domain.Identity
	ClientID string
	Scopes   []string
	Audience []string
	// ExpiresAt is zero only for an opaque token that does not expire.
	ExpiresAt time.Time
}

// ReadAccessToken returns the content of a JWT access token (RFC 9068) that this issuer signed, and else fails with
// [domain.ErrUnauthenticated] or an outage. The caller must judge its audience and its expiry.
func (i *Issuer) ReadAccessToken(ctx context.Context, token domain.Secret) (AccessToken, error) {
	refusal := domain.ErrUnauthenticated.Withf("The token is not an access token that %s issued.", i.vendor.Title)
	signed, err := jose.ParseSignedCompact(token.Reveal(), algorithms)
	if err != nil {
		return AccessToken{}, refusal
	}
	// The same keys sign ID tokens and session tokens, which only the type tells apart.
	kind, _ := signed.Signatures[0].Header.ExtraHeaders[jose.HeaderType].(string)
	if strings.TrimPrefix(strings.ToLower(kind), "application/") != "at+jwt" {
		return AccessToken{}, domain.ErrUnauthenticated.Withf("The token's type is not at+jwt. Send an OAuth access token, not an ID token or a session token.")
	}
	verified, content, err := i.verify(ctx, token.Reveal(), gooidc.Config{SkipClientIDCheck: true, SkipExpiryCheck: true}, refusal)
	if err != nil {
		return AccessToken{}, err
	}
	var notBefore jwt.NumericDate
	if raw, ok := content["nbf"]; ok && (json.Unmarshal(raw, &notBefore) != nil || time.Until(notBefore.Time()) > clockSkew) {
		return AccessToken{}, domain.ErrUnauthenticated.Withf("The token is not valid yet. The operator should check this server's clock.")
	}
	if verified.Expiry.IsZero() {
		return AccessToken{}, domain.ErrUnauthenticated.Withf("The token has no expiry.")
	}
	return AccessToken{
		Identity: content.identity(i.vendor.WorkspaceClaim), ClientID: content.text("client_id"), Audience: verified.Audience, ExpiresAt: verified.Expiry,
		Scopes: strings.Fields(cmp.Or(strings.Join(content.list("scp"), " "), content.text("scope"))),
	}, nil
}
