package app

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	// expiryMargin is how long before its expiry a credential is refreshed.
	expiryMargin   = 30 * time.Second
	confirmTimeout = 5 * time.Second
	refreshTimeout = 12 * time.Second
)

// Credentials keeps vendor credentials working, and ends a person's grants when theirs is dead.
type Credentials struct {
	provider ports.IdentityProvider
	vault    ports.TokenVault
	grants   ports.GrantStore
}

// NewCredentials returns the use case.
func NewCredentials(provider ports.IdentityProvider, vault ports.TokenVault, grants ports.GrantStore) *Credentials {
	return &Credentials{provider: provider, vault: vault, grants: grants}
}

// current returns the subject's stored credential.
func (c *Credentials) current(ctx context.Context, subject string) (domain.Credential, error) {
	credential, err := c.vault.Get(ctx, subject)
	if errors.Is(err, domain.ErrNotFound) {
		return domain.Credential{}, c.errDead()
	}
	return credential, err
}

// usable returns the caller's credential, refreshed first if it is about to expire.
func (c *Credentials) usable(ctx context.Context, caller domain.Caller) (domain.Credential, error) {
	credential, now := caller.Credential, time.Now()
	_, refreshable := c.refresher(credential)
	due := credential.ExpiredAt(now) || refreshable && credential.ExpiredAt(now.Add(expiryMargin))
	if !due {
		return credential, nil
	}
	fresh, err := c.replace(ctx, caller.Peer, caller.Subject, credential)
	if err != nil && !isDead(err) && !credential.ExpiredAt(time.Now()) {
		return credential, nil
	}
	return fresh, err
}

// revalidate asks the vendor whether the person still has access, by refreshing their credential
// or else confirming it. With an outage it also returns the credential that could not be checked.
func (c *Credentials) revalidate(ctx context.Context, peer domain.Peer, subject string) (domain.Credential, error) {
	credential, err := c.current(ctx, subject)
	if err != nil {
		return domain.Credential{}, err
	}
	if _, refreshable := c.refresher(credential); !refreshable && !credential.ExpiredAt(time.Now()) {
		confirmCtx, cancel := context.WithTimeout(ctx, confirmTimeout)
		defer cancel()
		if err := c.provider.Confirm(confirmCtx, credential); !isDead(err) {
			return credential, vendorOutage(err)
		}
	}
	_, err = c.replace(ctx, peer, subject, credential)
	return credential, err
}

// replace returns a successor for a credential that is spent: one that was stored meanwhile, or a refreshed
// one. When there can be none, it ends the person's grants, so that a later sign-in does not revive them.
func (c *Credentials) replace(ctx context.Context, peer domain.Peer, subject string, spent domain.Credential) (domain.Credential, error) {
	waitCtx, cancel := context.WithTimeout(ctx, refreshTimeout)
	defer cancel()
	var next domain.Credential
	err := c.vault.Update(waitCtx, subject, func(current domain.Credential) (_ domain.Credential, err error) {
		if next = current; current.Same(spent) {
			next, err = c.successor(ctx, peer, subject, current)
		}
		return next, err
	})
	if errors.Is(err, domain.ErrNotFound) || err == nil && next.AccessToken == "" {
		return domain.Credential{}, c.errDead()
	}
	return next, err
}

// successor returns the refreshed credential, or the zero one after ending the person's grants.
func (c *Credentials) successor(ctx context.Context, peer domain.Peer, subject string, spent domain.Credential) (domain.Credential, error) {
	// Vendors rotate refresh tokens, so a refresh that is abandoned halfway loses the only good one.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), refreshTimeout)
	defer cancel()
	if refresher, ok := c.refresher(spent); ok {
		if fresh, err := refresher.Refresh(ctx, spent); !isDead(err) {
			return fresh, vendorOutage(err)
		}
	}
	event := domain.NewEvent(domain.EventTokenRevoked, peer).At(time.Now())
	event.Details.Reason = c.provider.Describe().Title + " no longer accepts the credential."
	_, err := c.grants.RevokeGrants(ctx, domain.GrantFilter{Subject: subject}, event)
	return domain.Credential{}, err
}

func (c *Credentials) refresher(credential domain.Credential) (ports.CredentialRefresher, bool) {
	refresher, ok := c.provider.(ports.CredentialRefresher)
	return refresher, ok && credential.RefreshToken != ""
}

func (c *Credentials) errDead() error {
	return domain.ErrCredentialDead.Withf("%s no longer accepts this sign-in. Sign in again.", c.provider.Describe().Title)
}

func isDead(err error) bool { return domain.KindOf(err) == domain.ErrCredentialDead }

// vendorOutage makes any answer short of "dead" an outage, which no client takes for a sign-out.
func vendorOutage(err error) error {
	if err == nil || domain.KindOf(err).Outage() {
		return err
	}
	failure := domain.Classify(err)
	return domain.ErrUnavailable.Withf("%s", failure.Message).Because(failure.Cause)
}
