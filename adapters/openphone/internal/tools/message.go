package tools

import (
	"context"
	"slices"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

const (
	incoming = "incoming"
	outgoing = "outgoing"
)

type message struct {
	ID             string   `json:"id,omitempty"`
	CreatedAt      string   `json:"created_at,omitempty"`
	Direction      string   `json:"direction,omitempty"`
	From           string   `json:"from,omitempty"`
	To             []string `json:"to,omitempty"`
	Text           string   `json:"text,omitempty"`
	MediaURLs      []string `json:"media_urls,omitempty"`
	Status         string   `json:"status,omitempty"`
	UserID         string   `json:"user_id,omitempty"`
	ConversationID string   `json:"conversation_id,omitempty"`
}

func showMessage(m quo.Message) message {
	shown := message{
		ID: m.ID, CreatedAt: m.CreatedAt, Direction: m.Direction, From: m.From, To: m.To, Text: m.Text,
		Status: m.Status, UserID: m.UserID, ConversationID: m.ConversationID,
	}
	for _, media := range m.Media {
		shown.MediaURLs = append(shown.MediaURLs, media.URL)
	}
	return shown
}

func messageList() tool {
	type input struct {
		activity
		Direction string `json:"direction,omitempty" enum:"incoming,outgoing"`
		Status    string `json:"status,omitempty" enum:"queued,sent,delivered,undelivered,failed,received"`
		User      string `json:"user,omitempty" jsonschema:"The member who sent it: id, email or name."`
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_message_list", Title: "List texts", Effect: toolkit.Reads,
		Description: "List text messages, newest first. With participant, get the thread with that number instead: " +
			"its latest texts in both directions, in reading order, with next_cursor leading to earlier ones.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[message], _ error) {
		scope, err := s.scope(ctx, in.activity)
		if err != nil {
			return none, err
		}
		filter := quo.MessageFilter{InboxID: scope.inboxID, Period: scope.period, Direction: in.Direction, Status: in.Status}
		if filter.UserID, err = s.userID(ctx, in.User); err != nil {
			return none, err
		}
		if scope.participant == "" {
			return pager.Of(s.quo.Messages(filter), showMessage).Page(ctx, in.Cursor, in.limit())
		}
		page, err := s.thread(scope.participant, filter).Page(ctx, in.Cursor, in.limit())
		slices.Reverse(page.Items)
		return page, err
	})
}

// thread merges the texts to a number with those from it, since Quo has no query for both.
func (s *session) thread(participant string, filter quo.MessageFilter) pager.Source[quo.Message, message] {
	sent, received := filter, filter
	sent.To, sent.Direction = participant, outgoing
	received.From, received.Direction = participant, incoming
	source := pager.Source[quo.Message, message]{Order: newestFirst, Show: showMessage}
	for _, half := range []quo.MessageFilter{sent, received} {
		if filter.Direction == "" || filter.Direction == half.Direction {
			source.Lists = append(source.Lists, s.quo.Messages(half))
		}
	}
	return source
}

func newestFirst(a, b quo.Message) int {
	created := func(m quo.Message) time.Time {
		t, _ := time.Parse(time.RFC3339, m.CreatedAt) // one without a readable time counts as old
		return t
	}
	return created(b).Compare(created(a))
}

func messageGet() tool {
	type input struct {
		MessageID string `json:"message_id"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_message_get", Title: "Get a text", Effect: toolkit.Reads,
		Description: "Get one text message, for example to see whether it was delivered.",
	}, func(ctx context.Context, s *session, in input) (message, error) {
		found, err := s.quo.Message(ctx, in.MessageID)
		return showMessage(found), err
	})
}
