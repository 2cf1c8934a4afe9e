package domain

import "time"

// Credential is what a vendor gave us to act for a person. It never reaches a client.
type Credential struct {
	AccessToken Secret
	// Scheme goes before the access token in an Authorization header. Some vendors want none.
	Scheme string
	// RefreshToken is empty when the vendor gave none.
	RefreshToken Secret
	// ExpiresAt is zero when the access token does not expire.
	ExpiresAt time.Time
}

// Authorization returns the value for an Authorization header.
func (c Credential) Authorization() string {
	if c.Scheme == "" {
		return c.AccessToken.Reveal()
	}
	return c.Scheme + " " + c.AccessToken.Reveal()
}

// ExpiredAt reports whether the access token has run out by the given time.
func (c Credential) ExpiredAt(t time.Time) bool {
	return !c.ExpiresAt.IsZero() && !t.Before(c.ExpiresAt)
}

// Same reports whether both hold the same tokens.
func (c Credential) Same(other Credential) bool {
	return c.AccessToken == other.AccessToken && c.RefreshToken == other.RefreshToken
}
