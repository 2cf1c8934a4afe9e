package app

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const codeLifetime = 5 * time.Minute

// Tokens runs an OAuth grant's life: its code, its pairs, replay, and revocation. The adapter
// checks the protocol and mints the tokens; what is stored, and what a race means, is decided here.
type Tokens struct {
	policy      Policy
	grants      ports.GrantStore
	credentials *Credentials
	guard       *Guard
	audit       ports.AuditLog
}

// NewTokens returns the use case.
func NewTokens(policy Policy, grants ports.GrantStore, credentials *Credentials, guard *Guard, audit ports.AuditLog) *Tokens {
	return &Tokens{policy: policy, grants: grants, credentials: credentials, guard: guard, audit: audit}
}

// Grant records a person's approval, which the client can redeem with the code.
func (t *Tokens) Grant(ctx context.Context, peer domain.Peer, signIn domain.SignIn, identity domain.Identity, code domain.Secret) error {
	grant := newGrant(t.policy, signIn, identity, codeLifetime)
	first := domain.Token{Hash: code.Hash(), Kind: domain.TokenCode, ExpiresAt: grant.ExpiresAt}
	return t.grants.CreateGrant(ctx, grant, first, grant.Event(domain.EventConsentGiven, peer).At(grant.CreatedAt))
}

func newGrant(policy Policy, signIn domain.SignIn, identity domain.Identity, lifetime time.Duration) domain.Grant {
	now, request := time.Now(), signIn.Authorization
	return domain.Grant{
		ID: rand.Text(), Identity: identity, ClientID: request.ClientID, ClientName: request.ClientName,
		Scope: request.Scope.Within(policy.Scope()), Resource: policy.Origin.Resource(), Proof: request.Proof,
		StartedAt: signIn.StartedAt, CreatedAt: now, LastUsedAt: now, ExpiresAt: now.Add(lifetime),
	}
}

// Find returns a token of the given kind, spent or not, with its grant's scope as today's policy limits it.
// It fails with [domain.ErrUnauthenticated] or [domain.ErrExpired], and then still returns what it found.
func (t *Tokens) Find(ctx context.Context, kind domain.TokenKind, hash domain.Hash) (domain.GrantedToken, error) {
	found, err := t.Peek(ctx, kind, hash)
	if err != nil {
		return found, err
	}
	if !time.Now().Before(found.ExpiresAt) {
		failure := domain.ErrExpired.Withf("The %s has expired.", tokenName(kind))
		failure.ExpiredAt = found.ExpiresAt
		return found, failure
	}
	found.Grant.Scope = found.Grant.Scope.Within(t.policy.Scope())
	return found, t.policy.admits(found.Grant)
}

// Peek is [Tokens.Find] for a token that need not be usable, such as one being revoked.
func (t *Tokens) Peek(ctx context.Context, kind domain.TokenKind, hash domain.Hash) (domain.GrantedToken, error) {
	found, err := t.grants.Token(ctx, hash)
	if errors.Is(err, domain.ErrNotFound) || err == nil && found.Kind != kind {
		return domain.GrantedToken{}, domain.ErrUnauthenticated.Withf("The %s is unknown, or has been revoked.", tokenName(kind))
	}
	return found, err
}

func tokenName(kind domain.TokenKind) string {
	if kind == domain.TokenCode {
		return "authorization code"
	}
	return string(kind) + " token"
}

// Redeem stores a grant's first pair. A second redemption ends the grant. Call it only once the client and
// its verifier have been checked, so that someone who merely saw the code cannot sign the person out.
func (t *Tokens) Redeem(ctx context.Context, peer domain.Peer, code domain.GrantedToken, access, refresh domain.Secret) (domain.TokenPair, error) {
	event := code.Grant.Event(domain.EventTokenIssued, peer).Took(time.Since(code.Grant.StartedAt))
	pair, err := t.issue(ctx, code.Generation, access, refresh, 0, event)
	if errors.Is(err, domain.ErrConflict) {
		return domain.TokenPair{}, t.endOnReplay(ctx, peer, code, domain.StepToken)
	}
	return pair, err
}

// Refresh stores the next pair and returns it. A token that was replaced within the grace period
// gets the grant's current pair instead, and one that was replaced earlier ends the grant.
func (t *Tokens) Refresh(ctx context.Context, peer domain.Peer, presented domain.GrantedToken, access, refresh domain.Secret) (domain.TokenPair, error) {
	if presented.Reused(time.Now(), t.policy.RefreshGrace) {
		return domain.TokenPair{}, t.endOnReplay(ctx, peer, presented, domain.StepRefresh)
	}
	// The limit comes second, so that a thief who has used it up cannot hide the reuse.
	if err := t.guard.spendRefresh(ctx, peer, presented.Grant); err != nil {
		return domain.TokenPair{}, err
	}
	if !presented.Replaced() {
		if err := t.checkWithVendor(ctx, peer, presented.Grant); err != nil {
			return domain.TokenPair{}, err
		}
	}
	event := presented.Grant.Event(domain.EventTokenRefreshed, peer)
	for generation := presented.Generation; ; {
		pair, err := t.issue(ctx, generation, access, refresh, t.policy.RefreshGrace, event)
		if !errors.Is(err, domain.ErrConflict) {
			return pair, err
		}
		if t.policy.RefreshGrace == 0 {
			return domain.TokenPair{}, t.endOnReplay(ctx, peer, presented, domain.StepRefresh)
		}
		current, err := t.grants.CurrentPair(ctx, presented.Grant.ID)
		if errors.Is(err, domain.ErrNotFound) {
			return domain.TokenPair{}, errGrantEnded()
		} else if err != nil {
			return domain.TokenPair{}, err
		}
		// With a lifetime shorter than the grace period, the current access token may be all but spent.
		if time.Until(current.AccessExpiresAt) > min(expiryMargin, t.policy.AccessTTL/4) {
			event.Details.Reason = "Answered with the current pair, within the grace period."
			t.audit.Record(event.At(time.Now()))
			return current, nil
		}
		generation = current.Generation
	}
}

// checkWithVendor lets a refresh through a vendor's outage for as long as the vendor's own token is valid.
func (t *Tokens) checkWithVendor(ctx context.Context, peer domain.Peer, grant domain.Grant) error {
	credential, err := t.credentials.revalidate(ctx, peer, grant.Identity.Subject)
	if domain.KindOf(err).Outage() && credential.AccessToken != "" && !credential.ExpiredAt(time.Now()) {
		return nil
	}
	return err
}

func (t *Tokens) issue(ctx context.Context, after int, access, refresh domain.Secret, keepFor time.Duration, event domain.Event) (domain.TokenPair, error) {
	now := time.Now()
	pair := domain.TokenPair{
		Generation: after + 1, Access: access, Refresh: refresh,
		AccessExpiresAt: now.Add(t.policy.AccessTTL), RefreshExpiresAt: now.Add(t.policy.RefreshTTL),
	}
	return pair, t.grants.IssuePair(ctx, event.Details.GrantID, pair, keepFor, event.At(now))
}

func (t *Tokens) endOnReplay(ctx context.Context, peer domain.Peer, replayed domain.GrantedToken, step domain.Step) error {
	refusal := domain.ErrUnauthenticated.Withf("The %s was already used, so the connection has been ended. Sign in again.", tokenName(replayed.Kind))
	event := domain.NewEvent(domain.EventTokenReused, peer).Failed(step, refusal).At(time.Now())
	if _, err := t.grants.RevokeGrants(context.WithoutCancel(ctx), domain.GrantFilter{ID: replayed.Grant.ID}, event); err != nil {
		return err
	}
	return refusal
}

// Revoke ends a grant at its own client's request.
func (t *Tokens) Revoke(ctx context.Context, peer domain.Peer, grantID string) error {
	event := domain.NewEvent(domain.EventTokenRevoked, peer).At(time.Now())
	event.Details.Reason = "The client signed out."
	_, err := t.grants.RevokeGrants(ctx, domain.GrantFilter{ID: grantID}, event)
	return err
}

func errGrantEnded() error {
	return domain.ErrUnauthenticated.Withf("The connection has been ended. Sign in again.")
}
