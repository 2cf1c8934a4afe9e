package app

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Admin is the operator's changes. Each is recorded in the audit log together with the change itself.
type Admin struct {
	clients ports.ClientStore
	grants  ports.GrantStore
	users   ports.UserStore
	vault   ports.TokenVault
	audit   ports.AuditLog
}

// NewAdmin returns the use case.
func NewAdmin(clients ports.ClientStore, grants ports.GrantStore, users ports.UserStore, vault ports.TokenVault, audit ports.AuditLog) *Admin {
	return &Admin{clients: clients, grants: grants, users: users, vault: vault, audit: audit}
}

// AddClient pre-registers a client. Unless it is public, it gets a secret, which is not stored.
func (a *Admin) AddClient(ctx context.Context, client domain.Client) (domain.Client, domain.Secret, error) {
	return enrol(ctx, a.clients, client, domain.ClientOperator, AdminEvent("clients add"))
}

// PinClient stores a client's metadata document, which is then never fetched, and returns the client as stored.
func (a *Admin) PinClient(ctx context.Context, client domain.Client) (domain.Client, error) {
	event := AdminEvent("clients pin")
	event.ClientID, event.Details.ClientName = client.ID, client.Name
	client.Source, client.CreatedAt = domain.ClientPinned, event.Time
	if err := a.clients.SaveClient(ctx, client, event); err != nil {
		return domain.Client{}, err
	}
	return a.clients.Client(ctx, client.ID)
}

// RemoveClient deletes a client and ends its grants.
func (a *Admin) RemoveClient(ctx context.Context, id string) error {
	event := AdminEvent("clients remove")
	event.ClientID = id
	err := a.clients.DeleteClient(ctx, id, event)
	if errors.Is(err, domain.ErrNotFound) {
		return domain.ErrNotFound.Withf("No client has the id %q.", id)
	}
	return err
}

// RevokeGrants ends the matching grants and returns how many there were, or [domain.ErrNotFound] for none.
// Each is recorded as a revocation, and the whole as one admin action.
func (a *Admin) RevokeGrants(ctx context.Context, filter domain.GrantFilter) (int, error) {
	action := AdminEvent("grants revoke")
	action.UserID, action.ClientID, action.Details.GrantID = filter.Subject, filter.ClientID, filter.ID
	revocation := action
	revocation.Type, revocation.Details.Reason = domain.EventTokenRevoked, "An admin revoked it."
	ended, err := a.grants.RevokeGrants(ctx, filter, revocation)
	if err != nil {
		return 0, err
	}
	if ended == 0 {
		return 0, domain.ErrNotFound.Withf("No grant matches.")
	}
	a.audit.Record(action)
	return ended, nil
}

// FindUser returns the user with the id, or else the one user with the email address.
// It fails with [domain.ErrNotFound], or with [domain.ErrConflict] when several share the address.
func (a *Admin) FindUser(ctx context.Context, idOrEmail string) (domain.User, error) {
	if user, err := a.users.User(ctx, idOrEmail); !errors.Is(err, domain.ErrNotFound) {
		return user, err
	}
	users, err := a.users.Users(ctx)
	if err != nil {
		return domain.User{}, err
	}
	users = slices.DeleteFunc(users, func(u domain.User) bool { return u.Email == "" || !strings.EqualFold(u.Email, idOrEmail) })
	switch len(users) {
	case 0:
		return domain.User{}, domain.ErrNotFound.Withf("No user has the id or email %q.", idOrEmail)
	case 1:
		return users[0], nil
	}
	return domain.User{}, domain.ErrConflict.Withf("%d users have the email %q. Give an id, such as %q.", len(users), idOrEmail, users[0].Subject)
}

// SetTier changes a user's rate limit.
func (a *Admin) SetTier(ctx context.Context, subject string, tier domain.Tier) error {
	event := AdminEvent("users set-tier " + string(tier))
	event.UserID = subject
	return a.users.SetTier(ctx, subject, tier, event)
}

// DeleteUser removes all that we hold on a user. The event that records it names nobody.
func (a *Admin) DeleteUser(ctx context.Context, subject string) error {
	return forget(ctx, a.users, a.vault, subject, AdminEvent("users delete"))
}

// AdminEvent returns the record of something that the operator does now.
func AdminEvent(action string) domain.Event {
	event := domain.NewEvent(domain.EventAdminAction, domain.Peer{}).At(time.Now())
	event.Details.Action = action
	return event
}
