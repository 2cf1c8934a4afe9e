package app

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Sessions issues tokens to scripts, which have no OAuth client. A session is a grant like any other.
type Sessions struct {
	policy      Policy
	grants      ports.GrantStore
	users       ports.UserStore
	signer      ports.SessionSigner
	access      *Access
	tokens      *Tokens
	credentials *Credentials
	guard       *Guard
}

// NewSessions returns the use case.
func NewSessions(policy Policy, grants ports.GrantStore, users ports.UserStore, signer ports.SessionSigner,
	access *Access, tokens *Tokens, credentials *Credentials, guard *Guard,
) *Sessions {
	return &Sessions{policy: policy, grants: grants, users: users, signer: signer, access: access, tokens: tokens, credentials: credentials, guard: guard}
}

// Start opens a session for a person who has just signed in, and returns its first token.
func (s *Sessions) Start(ctx context.Context, peer domain.Peer, signIn domain.SignIn, identity domain.Identity) (domain.Secret, error) {
	user, err := s.users.User(ctx, identity.Subject)
	if err != nil {
		return "", err
	}
	signIn.Authorization = domain.Authorization{
		ClientID: domain.SessionClientID, ClientName: "Session token", Scope: cmp.Or(signIn.Authorization.Scope, domain.ScopeWrite),
	}
	grant := newGrant(s.policy, signIn, identity, s.policy.SessionTTL)
	token, stored, err := s.sign(grant, user.Tier)
	if err != nil {
		return "", err
	}
	grant.ExpiresAt = stored.ExpiresAt
	event := grant.Event(domain.EventTokenIssued, peer).Took(time.Since(signIn.StartedAt)).At(grant.CreatedAt)
	return token, s.grants.CreateGrant(ctx, grant, stored, event)
}

// Authenticate accepts a live session token, and no other kind.
func (s *Sessions) Authenticate(ctx context.Context, peer domain.Peer, token domain.Secret) (domain.Caller, error) {
	caller, err := s.access.Authenticate(ctx, peer, token)
	if err == nil && caller.ClientID != domain.SessionClientID {
		return domain.Caller{}, domain.ErrUnauthenticated.Withf("This is an OAuth access token, not a session token. Use /token and /revoke for it.")
	}
	return caller, err
}

// Refresh checks the caller's credential with the vendor, and returns another token for the same session.
func (s *Sessions) Refresh(ctx context.Context, caller domain.Caller) (domain.Secret, error) {
	if _, err := s.guard.Spend(ctx, caller, 1); err != nil {
		return "", err
	}
	event := callerEvent(domain.EventTokenRefreshed, caller)
	if _, err := s.credentials.revalidate(ctx, caller.Peer, caller.Subject); err != nil {
		return "", s.guard.Report(event, domain.StepRefresh, err)
	}
	token, stored, err := s.sign(domain.Grant{ID: caller.GrantID, Identity: caller.Identity}, caller.Tier)
	if err != nil {
		return "", err
	}
	err = s.grants.ExtendGrant(ctx, caller.GrantID, stored, event.At(time.Now()))
	if errors.Is(err, domain.ErrNotFound) {
		return "", errGrantEnded()
	}
	return token, err
}

// End closes the caller's session, with all of its tokens.
func (s *Sessions) End(ctx context.Context, caller domain.Caller) error {
	return s.tokens.Revoke(ctx, caller.Peer, caller.GrantID)
}

func (s *Sessions) sign(grant domain.Grant, tier domain.Tier) (domain.Secret, domain.Token, error) {
	now := time.Now().Truncate(time.Second) // a JWT's times are whole seconds
	claims := domain.SessionClaims{Grant: grant, Tier: tier, IssuedAt: now, ExpiresAt: now.Add(s.policy.SessionTTL)}
	token, err := s.signer.Sign(claims)
	return token, domain.Token{Hash: token.Hash(), Kind: domain.TokenAccess, Generation: 1, ExpiresAt: claims.ExpiresAt}, err
}
