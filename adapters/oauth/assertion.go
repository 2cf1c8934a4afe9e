package oauth

import (
	"context"
	"net/url"
	"slices"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	assertionType = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
	// maxAssertionLife bounds how long an assertion's id must be remembered.
	maxAssertionLife = time.Hour
	clockSkew        = 30 * time.Second
)

var assertionAlgorithms = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
}

// assertion is a client's signed proof of who it is (RFC 7523). Nothing in it is trusted until it is verified.
type assertion struct {
	token  *jwt.JSONWebToken
	claims jwt.Claims
}

// parseAssertion returns nil when the request has none.
func parseAssertion(params url.Values) (*assertion, error) {
	if !params.Has("client_assertion") {
		return nil, nil
	}
	if params.Has("client_assertion_type") && params.Get("client_assertion_type") != assertionType {
		return nil, domain.ErrUnauthenticated.Withf("The client_assertion_type must be %s.", assertionType)
	}
	token, err := jwt.ParseSigned(params.Get("client_assertion"), assertionAlgorithms)
	a := &assertion{token: token}
	if err != nil || token.UnsafeClaimsWithoutVerification(&a.claims) != nil {
		return nil, domain.ErrUnauthenticated.Withf("The client_assertion is not a JWT signed with a private key.")
	}
	return a, nil
}

func (a *assertion) claimedID() string {
	if a == nil {
		return ""
	}
	return a.claims.Subject
}

func (s *Server) verifyAssertion(ctx context.Context, client domain.Client, a *assertion) error {
	if err := s.checkClaims(client, a.claims, time.Now()); err != nil {
		return err
	}
	if err := s.clients.AdmitAssertion(ctx, exchangeOf(ctx).peer, client); err != nil {
		return err
	}
	signedWith := func(key jose.JSONWebKey) bool { return a.token.Claims(key.Key) == nil }
	if err := s.keySets.verify(ctx, client, signedWith); err != nil {
		return err
	}
	return s.clients.SpendAssertion(ctx, client.ID, a.claims.ID, a.claims.Expiry.Time().Add(clockSkew))
}

func (s *Server) checkClaims(client domain.Client, claims jwt.Claims, now time.Time) error {
	ours := func(audience string) bool {
		return s.policy.Origin.Serves(audience, "/token", "/oauth/token", "/revoke", "/oauth/revoke", "/introspect", "/oauth/introspect")
	}
	var problem string
	switch {
	case claims.Issuer != client.ID || claims.Subject != client.ID:
		problem = "must have the client_id as both iss and sub"
	case !slices.ContainsFunc(claims.Audience, ours):
		problem = "must have this server's issuer or token endpoint as aud"
	case claims.ID == "":
		problem = "needs a jti"
	case claims.Expiry == nil || claims.Expiry.Time().After(now.Add(maxAssertionLife+clockSkew)):
		problem = "needs an exp at most an hour ahead"
	case claims.ValidateWithLeeway(jwt.Expected{Time: now}, clockSkew) != nil:
		problem = "has expired, or is not valid yet"
	default:
		return nil
	}
	return domain.ErrUnauthenticated.Withf("The client_assertion %s.", problem)
}
