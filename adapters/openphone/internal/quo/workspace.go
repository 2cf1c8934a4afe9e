package quo

import (
	"context"
	"encoding/json"
)

// Workspace is what Quo's API calls an organization.
type Workspace struct {
	ID, Name, SubscriptionStatus string
}

// Workspace returns the workspace that the key belongs to.
func (c Client) Workspace(ctx context.Context) (Workspace, error) {
	return get[Workspace](ctx, c, at("/organization"), nil)
}

// User is a member of the workspace.
type User struct {
	Resource
	Email, FirstName, LastName, Role string
}

// Users lists the workspace's members.
func (c Client) Users() List[User] { return list[User](c, at("/users"), nil) }

// Inbox is one of the workspace's own phone numbers.
type Inbox struct {
	Resource
	Name, PhoneNumber string
	// Restrictions says where the number may call and text. It is passed on unread.
	Restrictions json.RawMessage
}

// Inboxes lists the workspace's numbers.
func (c Client) Inboxes() List[Inbox] {
	return list[Inbox](c, at("/phone-numbers"), params{"include": "restrictions"})
}
