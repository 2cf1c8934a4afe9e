package sandbox

import (
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// Message is a text.
type Message struct {
	ID             string    `json:"id"`
	From           string    `json:"from"`
	To             []string  `json:"to"`
	Text           string    `json:"text"`
	ConversationID string    `json:"conversationId"`
	PhoneNumberID  string    `json:"phoneNumberId"`
	UserID         nullable  `json:"userId"`
	Direction      string    `json:"direction"`
	Status         string    `json:"status"`
	Media          []object  `json:"media"`
	CreatedAt      time.Time `json:"createdAt"`
}

func (m *Message) id() string { return m.ID }

// AddIncoming records a text that one of the workspace's numbers received.
func (w *Workspace) AddIncoming(number *Number, from, text string, at time.Time) *Message {
	return w.addMessage(number, []string{from}, &Message{
		From: from, To: []string{number.PhoneNumber}, Text: text, Direction: "incoming", Status: "received", CreatedAt: at,
	})
}

// AddOutgoing records a text that the workspace's owner sent. Several recipients share one conversation.
func (w *Workspace) AddOutgoing(number *Number, to []string, text string, at time.Time) *Message {
	return w.addMessage(number, to, &Message{
		From: number.PhoneNumber, To: to, Text: text, Direction: "outgoing", Status: "delivered", CreatedAt: at,
		UserID: nullable(w.Users[0].ID),
	})
}

func (w *Workspace) addMessage(number *Number, others []string, m *Message) *Message {
	m.ID, m.PhoneNumberID, m.Media = w.newID("AC"), number.ID, []object{}
	m.ConversationID = w.touch(number, others, m.CreatedAt).ID
	w.Messages = append(w.Messages, m)
	return m
}

func (w *Workspace) sendMessage(r *http.Request) reply {
	body, ok := decode[struct {
		Content, From string
		To            []string
	}](r)
	from := slices.IndexFunc(w.Numbers, func(n *Number) bool { return n.ID == body.From || n.PhoneNumber == body.From })
	switch {
	case !ok || strings.TrimSpace(body.Content) == "" || utf8.RuneCountInString(body.Content) > 1600:
		return invalid("/content", "Expected 1 to 1600 characters, not all white space")
	// Like Quo, it takes any short string for a recipient, whether or not that is a number.
	case len(body.To) < 1 || len(body.To) > 10 || slices.ContainsFunc(body.To, func(to string) bool { return len(to) > 16 }):
		return invalid("/to", "Expected 1 to 10 recipients")
	case from < 0:
		return refuse(http.StatusNotFound, "Phone number not found")
	case w.Expired:
		return refuse(http.StatusPaymentRequired, "Subscription Expired")
	case w.Unregistered:
		return refuse(http.StatusBadRequest, "A2P Registration Not Approved")
	case w.Credit < len(body.To):
		return refuse(http.StatusPaymentRequired, "Not enough credits")
	case slices.ContainsFunc(body.To, func(to string) bool { return abroad(w.Numbers[from], to) }):
		return refuse(http.StatusForbidden, "International messaging is not enabled")
	}
	w.Credit -= len(body.To)
	accepted := *w.AddOutgoing(w.Numbers[from], body.To, body.Content, now())
	accepted.Status = "queued"
	return data(http.StatusAccepted, accepted)
}

// abroad compares the first digit of the country codes, which is enough for the sample data.
func abroad(from *Number, to string) bool {
	return strings.HasPrefix(to, "+") && !strings.HasPrefix(to, from.PhoneNumber[:2])
}

func (w *Workspace) getMessage(r *http.Request) reply {
	return withID(w.Messages, r.PathValue("id"), func(m *Message) reply { return data(http.StatusOK, m) })
}

// listMessages has no conversation filter, and only exclusive bounds on time.
func (w *Workspace) listMessages(r *http.Request) reply {
	return page(r, newestFirst(w.Messages, func(m *Message) time.Time { return m.CreatedAt }), filters[*Message]{
		"phoneNumberId": func(m *Message, id string) bool { return m.PhoneNumberID == id },
		"userId":        func(m *Message, id string) bool { return string(m.UserID) == id },
		"from":          func(m *Message, number string) bool { return m.From == number },
		"to":            func(m *Message, number string) bool { return slices.Contains(m.To, number) },
		"direction":     func(m *Message, direction string) bool { return m.Direction == direction },
		"status":        func(m *Message, status string) bool { return m.Status == status },
		"createdAt[gt]": func(m *Message, t string) bool { return m.CreatedAt.After(instant(t)) },
		"createdAt[lt]": func(m *Message, t string) bool { return m.CreatedAt.Before(instant(t)) },
	})
}
