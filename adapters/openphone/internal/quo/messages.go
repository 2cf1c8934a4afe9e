package quo

import (
	"context"
	"net/http"
	"time"
)

// Message is a text. From and To can hold a short code, or a word such as "anonymous".
type Message struct {
	Resource
	ConversationID, PhoneNumberID, UserID string
	From                                  string
	To                                    []string
	Text, Direction, Status, CreatedAt    string
	Media                                 []struct{ URL, Type string }
}

// Draft is a text to send. Several recipients make one group thread.
type Draft struct {
	Content string   `json:"content"`
	From    string   `json:"from"` // an inbox's id or E.164 number
	To      []string `json:"to"`
}

// Send sends a text. Quo has no idempotency key, so sending it again sends another.
func (c Client) Send(ctx context.Context, draft Draft) (Message, error) {
	return write[Message](ctx, c, http.MethodPost, at("/messages"), draft)
}

// Message returns one text.
func (c Client) Message(ctx context.Context, id string) (Message, error) {
	return get[Message](ctx, c, at("/messages/{id}", id), nil)
}

// MessageFilter selects the messages that match all of its fields that are set.
type MessageFilter struct {
	InboxID, UserID, From, To, Direction, Status string
	Period                                       Period
}

// Messages lists texts, newest first.
func (c Client) Messages(f MessageFilter) List[Message] {
	filters := params{
		"phoneNumberId": f.InboxID, "userId": f.UserID, "from": f.From, "to": f.To, "direction": f.Direction, "status": f.Status,
	}
	// Unlike the other lists, this one has only exclusive bounds.
	if since := f.Period.Since; !since.IsZero() {
		filters["createdAt[gt]"] = Timestamp(since.Add(-time.Millisecond))
	}
	if until := f.Period.Until; !until.IsZero() {
		filters["createdAt[lt]"] = Timestamp(until.Add(time.Millisecond))
	}
	return list[Message](c, at("/messages"), filters)
}
