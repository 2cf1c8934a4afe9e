package app

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// ExternalAccess turns another issuer's bearer token into a caller, under the same rules as our own.
type ExternalAccess struct {
	policy Policy
	issuer ports.ExternalIssuer
	users  ports.UserStore
	guard  *Guard
}

// NewExternalAccess returns the use case.
func NewExternalAccess(policy Policy, issuer ports.ExternalIssuer, users ports.UserStore, guard *Guard) *ExternalAccess {
	return &ExternalAccess{policy: policy, issuer: issuer, users: users, guard: guard}
}

// Authenticate fails with [domain.ErrUnauthenticated] or [domain.ErrExpired] for a bad token.
func (a *ExternalAccess) Authenticate(ctx context.Context, peer domain.Peer, token domain.Secret) (domain.Caller, error) {
	ctx, cancel := context.WithTimeout(ctx, providerTimeout)
	defer cancel()
	access, err := a.issuer.Verify(ctx, token)
	caller := domain.Caller{Identity: access.Identity, ClientID: access.ClientID, Scope: access.Scope.Within(a.policy.Scope()), Peer: peer}
	if err == nil {
		err = a.admit(access)
	}
	if err == nil {
		caller.Tier, err = a.tier(ctx, access.Identity)
	}
	if err != nil {
		return domain.Caller{}, a.guard.Refuse(ctx, callerEvent(domain.EventTokenRejected, caller), domain.StepBearer, err)
	}
	return caller, nil
}

// admit applies the allow list. A person whom an outage keeps us from recognising must not be told to sign in again.
func (a *ExternalAccess) admit(access domain.ExternalAccess) error {
	err := a.policy.admitsBearer(access.Identity)
	if err != nil && access.Partial {
		return domain.ErrUnavailable.Withf("The issuer cannot say just now who holds this token. Try again later.")
	}
	return err
}

// tier adds a user on first sight, so that the operator can list them and change their tier.
// It saves them again when a token tells of another address, but not when one tells of none.
func (a *ExternalAccess) tier(ctx context.Context, identity domain.Identity) (domain.Tier, error) {
	user, err := a.users.User(ctx, identity.Subject)
	switch {
	case errors.Is(err, domain.ErrNotFound):
		return domain.TierFree, a.users.SaveUser(ctx, identity, time.Now())
	case err == nil && identity.Email != "" && identity.Email != user.Email:
		return user.Tier, a.users.SaveUser(ctx, identity, time.Now())
	}
	return user.Tier, err
}

// Ended reports whether the token that opened a long-lived stream is certainly no longer valid.
func (a *ExternalAccess) Ended(ctx context.Context, _ domain.Caller, token domain.Secret) bool {
	ctx, cancel := context.WithTimeout(ctx, providerTimeout)
	defer cancel()
	_, err := a.issuer.Verify(ctx, token)
	kind := domain.KindOf(err)
	return kind == domain.ErrUnauthenticated || kind == domain.ErrExpired
}
