package tools

import "github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"

type message struct {
	ID             string   `json:"id,omitempty"`
	CreatedAt      string   `json:"created_at,omitempty"`
	Direction      string   `json:"direction,omitempty"`
	From           string   `json:"from,omitempty"`
	To             []string `json:"to,omitempty"`
	Text           string   `json:"text,omitempty"`
	Status         string   `json:"status,omitempty"`
	ConversationID string   `json:"conversation_id,omitempty"`
}

func showMessage(m quo.Message) message {
	return message{
		ID: m.ID, CreatedAt: m.CreatedAt, Direction: m.Direction, From: m.From, To: m.To, Text: m.Text,
		Status: m.Status, ConversationID: m.ConversationID,
	}
}
