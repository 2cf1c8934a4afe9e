package ports

import (
	"context"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// A store's method that takes an event records it in the same transaction as the change, or not at all.
// What has returned survives a crash. A missing record is [domain.ErrNotFound], and an expired
// one may linger, so callers check the time.

// ClientStore keeps clients.
type ClientStore interface {
	// SaveClient adds or replaces a client, keeping its CreatedAt and UsedAt.
	// A fetched document never replaces a pinned one.
	SaveClient(ctx context.Context, client domain.Client, events ...domain.Event) error
	Client(ctx context.Context, id string) (domain.Client, error)
	Clients(ctx context.Context) ([]domain.Client, error)
	// DeleteClient also ends the client's grants.
	DeleteClient(ctx context.Context, id string, event domain.Event) error
	// SpendAssertion remembers a client assertion's id until it expires.
	// Of all calls for one client and id, every one but the first fails with [domain.ErrConflict].
	SpendAssertion(ctx context.Context, clientID, assertionID string, expiresAt time.Time) error
}

// GrantStore keeps grants and the hashes of their tokens.
type GrantStore interface {
	// CreateGrant stores a grant with its code or session token, and marks its client as used.
	// It fails with [domain.ErrNotFound] when the user or the client is gone.
	CreateGrant(ctx context.Context, grant domain.Grant, first domain.Token, events ...domain.Event) error
	// Token finds a token and its grant. For an access token, it may
	// lag a revocation that another process made by up to a second.
	Token(ctx context.Context, hash domain.Hash) (domain.GrantedToken, error)
	// Grants lists the unexpired grants that have had a token, oldest first.
	Grants(ctx context.Context, filter domain.GrantFilter) ([]domain.Grant, error)
	// IssuePair advances a grant to the pair's generation and marks its earlier refresh token as replaced.
	// It fails with [domain.ErrConflict] unless the grant exists at the generation just before.
	// The pair itself is kept, sealed, for as long as keepFor.
	IssuePair(ctx context.Context, grantID string, pair domain.TokenPair, keepFor time.Duration, event domain.Event) error
	// CurrentPair returns the grant's latest pair, or only its generation once the pair is no longer kept.
	CurrentPair(ctx context.Context, grantID string) (domain.TokenPair, error)
	// ExtendGrant adds an access token and moves the grant's expiry to the token's.
	ExtendGrant(ctx context.Context, grantID string, token domain.Token, event domain.Event) error
	// RevokeGrants ends the grants that a filter, not empty, matches, and returns how many there were.
	// It records the event once for each, with the grant's user, client and id filled in.
	RevokeGrants(ctx context.Context, filter domain.GrantFilter, event domain.Event) (int, error)
}

// UserStore keeps the people who have signed in.
type UserStore interface {
	// SaveUser adds a user on the free tier, or updates their identity and time of sign-in.
	SaveUser(ctx context.Context, identity domain.Identity, now time.Time) error
	// User may lag another process's change by up to a second.
	User(ctx context.Context, subject string) (domain.User, error)
	Users(ctx context.Context) ([]domain.User, error)
	SetTier(ctx context.Context, subject string, tier domain.Tier, event domain.Event) error
	// DeleteUser removes the user with their grants and their audit events.
	DeleteUser(ctx context.Context, subject string, event domain.Event) error
}

// SignInStore keeps sign-ins under way, unreadable at rest.
type SignInStore interface {
	SaveSignIn(ctx context.Context, signIn domain.SignIn) error
	SignIn(ctx context.Context, id domain.Secret) (domain.SignIn, error)
	// TakeSignIn removes a sign-in. Of all calls for one id, every one but the first fails with [domain.ErrNotFound].
	TakeSignIn(ctx context.Context, id domain.Secret) error
}
