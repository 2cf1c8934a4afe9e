package app

import (
	"context"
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
}

// NewAdmin returns the use case.
func NewAdmin(clients ports.ClientStore, grants ports.GrantStore, users ports.UserStore, vault ports.TokenVault) *Admin {
	return &Admin{clients: clients, grants: grants, users: users, vault: vault}
}

// AddClient pre-registers a client. Unless it is public, it gets a secret, which is not stored.
func (a *Admin) AddClient(ctx context.Context, client domain.Client) (domain.Client, domain.Secret, error) {
	return enrol(ctx, a.clients, client, domain.ClientOperator, adminEvent("clients add"))
}

// PinClient stores a client's metadata document, which is then never fetched.
func (a *Admin) PinClient(ctx context.Context, client domain.Client) error {
	event := adminEvent("clients pin")
	event.ClientID, event.Details.ClientName = client.ID, client.Name
	client.Source, client.CreatedAt = domain.ClientPinned, event.Time
	return a.clients.SaveClient(ctx, client, event)
}

// RemoveClient deletes a client and ends its grants.
func (a *Admin) RemoveClient(ctx context.Context, id string) error {
	event := adminEvent("clients remove")
	event.ClientID = id
	return a.clients.DeleteClient(ctx, id, event)
}

// RevokeGrants ends the matching grants and returns how many there were, or [domain.ErrNotFound] for none.
func (a *Admin) RevokeGrants(ctx context.Context, filter domain.GrantFilter) (int, error) {
	event := adminEvent("grants revoke")
	event.Type, event.Details.Reason = domain.EventTokenRevoked, "An admin revoked it."
	ended, err := a.grants.RevokeGrants(ctx, filter, event)
	if err == nil && ended == 0 {
		return 0, domain.ErrNotFound.Withf("No grant matches.")
	}
	return ended, err
}

// SetTier changes a user's rate limit.
func (a *Admin) SetTier(ctx context.Context, subject string, tier domain.Tier) error {
	event := adminEvent("users set-tier " + string(tier))
	event.UserID = subject
	return a.users.SetTier(ctx, subject, tier, event)
}

// DeleteUser removes all that we hold on a user. The event that records it names nobody.
func (a *Admin) DeleteUser(ctx context.Context, subject string) error {
	return forget(ctx, a.users, a.vault, subject, adminEvent("users delete"))
}

func adminEvent(action string) domain.Event {
	event := domain.NewEvent(domain.EventAdminAction, domain.Peer{}).At(time.Now())
	event.Details.Action = action
	return event
}
