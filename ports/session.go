package ports

import "github.com/gatehouse/gatehouse/domain"

// SessionSigner writes and checks session tokens.
type SessionSigner interface {
	// Sign returns a different token each time.
	Sign(claims domain.SessionClaims) (domain.Secret, error)
	// Verify checks a token's form, signature and expiry, but not whether it was revoked.
	// It fails with [domain.ErrMalformed], [domain.ErrUnauthenticated] or [domain.ErrExpired].
	Verify(token domain.Secret) error
}
