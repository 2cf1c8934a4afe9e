package domain

import "time"

// SessionClientID stands for the client in a session token's grant, which has none.
const SessionClientID = "session"

// Grant is one person's approval of one client. Ending it ends every token it led to.
type Grant struct {
	ID string
	// Identity is as it was at this grant's sign-in, so that a later
	// sign-in to another workspace changes nothing for this client.
	Identity   Identity
	ClientID   string
	ClientName string
	Scope      Scope
	// Resource is the audience of its tokens.
	Resource string
	// Proof is what the client must show to redeem the grant's code.
	Proof CodeProof

	// StartedAt is when the sign-in began.
	StartedAt  time.Time
	CreatedAt  time.Time
	LastUsedAt time.Time
	// ExpiresAt moves forward with each refresh.
	ExpiresAt time.Time
}

// CodeProof ties an authorization code to the request that asked for it.
type CodeProof struct {
	// Challenge is the PKCE S256 challenge.
	Challenge   string
	RedirectURI string
	// RedirectImplied means that the request named no redirect URI, so the token request need not.
	RedirectImplied bool
}

// Event starts an audit event about the grant.
func (g Grant) Event(kind EventType, peer Peer) Event {
	event := NewEvent(kind, peer)
	event.UserID, event.ClientID = g.Identity.Subject, g.ClientID
	event.Details = EventDetails{GrantID: g.ID, ClientName: g.ClientName, Scope: g.Scope}
	return event
}

// Unredeemed returns the event for a grant whose code has expired with no attempt to redeem it.
func (g Grant) Unredeemed() Event {
	why := ErrExpired.Withf("The person approved, but the application never came to redeem its code. Its callback may be unreachable, or may have refused the answer.")
	return g.Event(EventAuthFailure, Peer{}).Failed(StepToken, why).At(g.ExpiresAt)
}

// GrantFilter selects grants. Every field that is set must match.
type GrantFilter struct {
	ID       string
	Subject  string
	ClientID string
}

// TokenKind is what a token may be used for.
type TokenKind string

// The kinds of token. A session token is an access token.
const (
	TokenCode    TokenKind = "code"
	TokenAccess  TokenKind = "access"
	TokenRefresh TokenKind = "refresh"
)

// Token is what is stored of a code or token.
type Token struct {
	Hash Hash
	Kind TokenKind
	// Generation counts the grant's issues: its code is 0, the first pair 1, and each refresh adds one.
	Generation int
	ExpiresAt  time.Time
	// ReplacedAt is when a refresh token was rotated, or zero.
	ReplacedAt time.Time
}

// Replaced reports whether a newer refresh token exists.
func (t Token) Replaced() bool { return !t.ReplacedAt.IsZero() }

// Reused reports whether the token was replaced too long ago for its use to be an honest race.
func (t Token) Reused(now time.Time, grace time.Duration) bool {
	return t.Replaced() && !now.Before(t.ReplacedAt.Add(grace))
}

// GrantedToken is a token together with its grant.
type GrantedToken struct {
	Token
	Grant Grant
}

// TokenPair is what the token endpoint hands a client.
type TokenPair struct {
	Generation       int
	Access           Secret
	Refresh          Secret
	AccessExpiresAt  time.Time
	RefreshExpiresAt time.Time
}

// SessionClaims are what a session token says about itself.
type SessionClaims struct {
	Grant     Grant
	Tier      Tier
	IssuedAt  time.Time
	ExpiresAt time.Time
}
