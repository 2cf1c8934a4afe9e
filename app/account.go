package app

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Accounts lets a person see and end their own connections. Each method
// takes the visit's secret, and fails with [domain.ErrUnauthenticated] once the visit is over.
type Accounts struct {
	policy Policy
	visits ports.SignInStore
	users  ports.UserStore
	grants ports.GrantStore
	vault  ports.TokenVault
}

// NewAccounts returns the use case.
func NewAccounts(policy Policy, visits ports.SignInStore, users ports.UserStore, grants ports.GrantStore, vault ports.TokenVault) *Accounts {
	return &Accounts{policy: policy, visits: visits, users: users, grants: grants, vault: vault}
}

// Open starts a short visit for a person who has just signed in, and returns its secret.
func (a *Accounts) Open(ctx context.Context, identity domain.Identity) (domain.Secret, error) {
	now := time.Now()
	visit := domain.SignIn{
		ID: domain.NewSecret(), Purpose: domain.PurposeAccount, Stage: domain.StageAccount,
		Subject: identity.Subject, StartedAt: now, ExpiresAt: now.Add(domain.SignInLifetime),
	}
	return visit.ID, a.visits.SaveSignIn(ctx, visit)
}

// Connections returns the visitor and their grants.
func (a *Accounts) Connections(ctx context.Context, visit domain.Secret) (domain.User, []domain.Grant, error) {
	user, err := a.visitor(ctx, visit)
	if err != nil {
		return domain.User{}, nil, err
	}
	grants, err := a.grants.Grants(ctx, domain.GrantFilter{Subject: user.Subject})
	for i := range grants {
		grants[i].Scope = grants[i].Scope.Within(a.policy.Scope())
	}
	return user, grants, err
}

// Revoke ends one of the visitor's grants. Anyone else's is [domain.ErrNotFound].
func (a *Accounts) Revoke(ctx context.Context, peer domain.Peer, visit domain.Secret, grantID string) error {
	user, err := a.visitor(ctx, visit)
	if err != nil {
		return err
	}
	if grantID == "" {
		return domain.ErrInvalid.Withf("Choose the connection to end.")
	}
	event := domain.NewEvent(domain.EventTokenRevoked, peer).At(time.Now())
	event.Details.Reason = "The person ended it on their account page."
	ended, err := a.grants.RevokeGrants(ctx, domain.GrantFilter{ID: grantID, Subject: user.Subject}, event)
	if err == nil && ended == 0 {
		return domain.ErrNotFound.Withf("That connection has already ended.")
	}
	return err
}

// Delete removes all that we hold on the visitor. The event that records it names nobody.
func (a *Accounts) Delete(ctx context.Context, visit domain.Secret) error {
	user, err := a.visitor(ctx, visit)
	if err != nil {
		return err
	}
	if err := forget(ctx, a.users, a.vault, user.Subject, domain.NewEvent(domain.EventAccountDeleted, domain.Peer{}).At(time.Now())); err != nil {
		return err
	}
	return a.Close(ctx, visit)
}

// forget deletes the credential first: if the rest fails, the user can still be found and deleted again.
func forget(ctx context.Context, users ports.UserStore, vault ports.TokenVault, subject string, event domain.Event) error {
	if err := vault.Delete(ctx, subject); err != nil {
		return err
	}
	return users.DeleteUser(ctx, subject, event)
}

// Close ends the visit, if it is not over already.
func (a *Accounts) Close(ctx context.Context, visit domain.Secret) error {
	if err := a.visits.TakeSignIn(ctx, visit); !errors.Is(err, domain.ErrNotFound) {
		return err
	}
	return nil
}

func (a *Accounts) visitor(ctx context.Context, secret domain.Secret) (domain.User, error) {
	over := domain.ErrUnauthenticated.Withf("You have been signed out of this page. Sign in again.")
	visit, err := a.visits.SignIn(ctx, secret)
	if err == nil && (visit.Stage != domain.StageAccount || !time.Now().Before(visit.ExpiresAt)) {
		return domain.User{}, over
	}
	var user domain.User
	if err == nil {
		user, err = a.users.User(ctx, visit.Subject)
	}
	if errors.Is(err, domain.ErrNotFound) {
		return domain.User{}, over
	}
	return user, err
}
