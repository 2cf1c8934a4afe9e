package tools

import (
	"cmp"
	"context"
	"slices"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type conversation struct {
	ID             string   `json:"id"`
	Name           string   `json:"name,omitempty"`
	InboxID        string   `json:"inbox_id,omitempty"`
	Participants   []string `json:"participants,omitempty"`
	LastActivityAt string   `json:"last_activity_at,omitempty"`
	SnoozedUntil   string   `json:"snoozed_until,omitempty"`
	DeletedAt      string   `json:"deleted_at,omitempty"`
}

func showConversation(c quo.Conversation) conversation {
	return conversation{
		ID: c.ID, Name: c.Name, InboxID: c.PhoneNumberID, Participants: c.Participants,
		LastActivityAt: c.LastActivityAt, SnoozedUntil: c.SnoozedUntil, DeletedAt: c.DeletedAt,
	}
}

func conversationList() tool {
	type input struct {
		activity
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_conversation_list", Title: "List conversations", Effect: toolkit.Reads,
		Description: "List conversations, most recently updated first. Quo does not say which are unread or done. " +
			"To read one, use openphone_message_list with its participant.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[conversation], _ error) {
		scope, err := s.scope(ctx, in.activity)
		if err != nil {
			return none, err
		}
		source := pager.Of(s.quo.Conversations(scope.inboxID, scope.period), showConversation)
		if scope.participant != "" {
			source.Search = &pager.Search[quo.Conversation]{
				Terms: []string{scope.participant},
				Match: func(c quo.Conversation) bool { return slices.Contains(c.Participants, scope.participant) },
			}
		}
		return source.Page(ctx, in.Cursor, in.limit())
	})
}

func conversationMark() tool {
	type input struct {
		ConversationID string `json:"conversation_id"`
		As             string `json:"as" enum:"read,done,open" jsonschema:"done takes it out of the inbox, and open puts it back."`
	}
	type output struct {
		conversation
		Marked string `json:"marked"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_conversation_mark", Title: "Mark a conversation", Effect: toolkit.Changes,
		Description: "Mark a conversation as read, done or open. Nothing is sent to the other party.",
	}, func(ctx context.Context, s *session, in input) (output, error) {
		marked, err := s.quo.MarkConversation(ctx, in.ConversationID, in.As)
		marked.ID = cmp.Or(marked.ID, in.ConversationID)
		return output{showConversation(marked), in.As}, ifUnknown(err, "Marking it again does no harm.")
	})
}
