package sandbox

import (
	"net/http"
	"slices"
	"time"
)

// Conversation is the thread between one of the workspace's numbers and a set of others.
type Conversation struct {
	ID             string    `json:"id"`
	Name           nullable  `json:"name"`
	PhoneNumberID  string    `json:"phoneNumberId"`
	Participants   []string  `json:"participants"`
	LastActivityAt time.Time `json:"lastActivityAt"`
	CreatedAt      time.Time `json:"createdAt"`
	UpdatedAt      time.Time `json:"updatedAt"`
	// Mark is the latest of read, done and open. The API cannot read it back.
	Mark string `json:"-"`
}

func (c *Conversation) id() string { return c.ID }

// touch records activity in a conversation, which it starts if need be.
func (w *Workspace) touch(number *Number, others []string, at time.Time) *Conversation {
	others = slices.Sorted(slices.Values(others))
	i := slices.IndexFunc(w.Conversations, func(c *Conversation) bool {
		return c.PhoneNumberID == number.ID && slices.Equal(c.Participants, others)
	})
	if i < 0 {
		i = len(w.Conversations)
		w.Conversations = append(w.Conversations, &Conversation{ID: w.newID("CN"), PhoneNumberID: number.ID, Participants: others, CreatedAt: at})
	}
	conversation := w.Conversations[i]
	if at.After(conversation.UpdatedAt) {
		conversation.LastActivityAt, conversation.UpdatedAt = at, at
	}
	return conversation
}

func (w *Workspace) listConversations(r *http.Request) reply {
	order := func(c *Conversation) time.Time { return c.CreatedAt }
	if r.URL.Query().Get("sort") == "updatedAt:desc" {
		order = func(c *Conversation) time.Time { return c.UpdatedAt }
	}
	return page(r, newestFirst(w.Conversations, order), filters[*Conversation]{
		"sort":           nil,
		"phoneNumberId":  func(c *Conversation, id string) bool { return c.PhoneNumberID == id },
		"updatedAt[gte]": func(c *Conversation, t string) bool { return !c.UpdatedAt.Before(instant(t)) },
		"updatedAt[lte]": func(c *Conversation, t string) bool { return !c.UpdatedAt.After(instant(t)) },
	})
}

func markConversation(mark string) handler {
	return func(w *Workspace, r *http.Request) reply {
		return withID(w.Conversations, r.PathValue("id"), func(c *Conversation) reply {
			c.Mark = mark
			return data(http.StatusOK, c)
		})
	}
}
