package quo

import (
	"context"
	"net/http"
)

// Conversation is the thread between one of the workspace's numbers and a set of others.
type Conversation struct {
	Resource
	Name, PhoneNumberID                     string
	Participants                            []string
	LastActivityAt, SnoozedUntil, DeletedAt string
}

// Conversations lists the threads updated in a period, latest first. inboxID may be empty.
func (c Client) Conversations(inboxID string, updated Period) List[Conversation] {
	return list[Conversation](c, at("/conversations"), params{
		"phoneNumberId": inboxID, "sort": "updatedAt:desc",
		"updatedAt[gte]": Timestamp(updated.Since), "updatedAt[lte]": Timestamp(updated.Until),
	})
}

// MarkConversation marks a thread as read, done or open.
func (c Client) MarkConversation(ctx context.Context, id, mark string) (Conversation, error) {
	return write[Conversation](ctx, c, http.MethodPost, at("/conversations/{id}/mark-as-{mark}", id, mark), nil)
}
