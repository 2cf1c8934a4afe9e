// Package sessionjwt writes session tokens as HS256 JSON Web Tokens.
package sessionjwt

import (
	"crypto/rand"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

type signer struct {
	origin domain.Origin
	secret []byte
	jose   jose.Signer
}

type claims struct {
	jwt.Claims
	SessionID string      `json:"sid"`
	Email     string      `json:"email"`
	TeamID    string      `json:"team_id"`
	Tier      domain.Tier `json:"tier"`
}

// New returns a signer whose tokens name the origin as issuer, and its resource as audience.
func New(origin domain.Origin, secret [32]byte) (ports.SessionSigner, error) {
	hs256, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.HS256, Key: secret[:]}, new(jose.SignerOptions).WithType("JWT"))
	return &signer{origin: origin, secret: secret[:], jose: hs256}, err
}

func (s *signer) Sign(session domain.SessionClaims) (domain.Secret, error) {
	identity := session.Grant.Identity
	token, err := jwt.Signed(s.jose).Claims(claims{
		Claims: jwt.Claims{
			ID: rand.Text(), Issuer: s.origin.String(), Audience: jwt.Audience{s.origin.Resource()}, Subject: identity.Subject,
			IssuedAt: jwt.NewNumericDate(session.IssuedAt), Expiry: jwt.NewNumericDate(session.ExpiresAt),
		},
		SessionID: session.Grant.ID, Email: identity.Email, TeamID: identity.Workspace().ID, Tier: session.Tier,
	}).Serialize()
	return domain.Secret(token), err
}

func (s *signer) Verify(token domain.Secret) error {
	if strings.Count(token.Reveal(), ".") != 2 {
		return errMalformed()
	}
	// Naming other algorithms here only lets us tell a foreign token from a garbled one. The key decides.
	parsed, err := jwt.ParseSigned(token.Reveal(), []jose.SignatureAlgorithm{jose.HS256, jose.RS256, jose.ES256, "none"})
	if err != nil {
		return errMalformed()
	}
	var found claims
	if parsed.Claims(s.secret, &found) != nil || found.Issuer != s.origin.String() || !found.Audience.Contains(s.origin.Resource()) {
		return domain.ErrUnauthenticated.Withf("The token was not issued by this server.")
	}
	if expiry := found.Expiry.Time(); !time.Now().Before(expiry) {
		failure := domain.ErrExpired.Withf("The session token has expired.")
		failure.ExpiredAt = expiry
		return failure
	}
	return nil
}

func errMalformed() error {
	return domain.ErrMalformed.Withf("The token is unknown or has been revoked, and is not a well-formed session token.")
}
