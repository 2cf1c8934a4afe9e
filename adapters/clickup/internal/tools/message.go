package tools

import (
	"context"
	"regexp"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type messageRow struct {
	ID       api.ID  `json:"id"`
	Author   string  `json:"author,omitempty"`
	Date     string  `json:"date,omitempty"`
	Text     string  `json:"text,omitempty"`
	Resolved bool    `json:"resolved,omitempty"`
	Replies  api.Int `json:"replies,omitempty"`
}

// chat is a workspace's chat, as one person sees it.
type chat struct {
	clock
	workspace api.Workspace
}

func (s *session) chat(ctx context.Context, workspace string) (c chat, err error) {
	if c.workspace, err = s.workspace(ctx, workspace); err != nil {
		return c, err
	}
	c.clock, err = s.clock(ctx)
	return c, err
}

func (c chat) row(m api.Message) messageRow {
	author := api.User{ID: m.Author}
	for _, member := range c.workspace.Members {
		if member.User.ID == m.Author {
			author = member.User
		}
	}
	return messageRow{m.ID, author.Label(), c.instant(m.Date), m.Content, m.Resolved, m.Replies}
}

// inConversation is the argument that [session.conversation] resolves.
type inConversation struct {
	Channel string `json:"channel_id,omitempty" jsonschema:"Id or #name."`
	Message string `json:"message_id,omitempty" jsonschema:"For replies."`
	inWorkspace
}

func (s *session) conversation(ctx context.Context, workspace api.ID, in inConversation) (api.Conversation, error) {
	if !blank(in.Message) {
		return api.UnderMessage(workspace, asID(in.Message)), nil
	}
	channel, err := s.channelID(ctx, workspace, in.Channel)
	return api.InChannel(workspace, channel), err
}

func (s *session) directConversation(ctx context.Context, workspace api.ID, references []string) (api.Conversation, error) {
	people, err := s.people(ctx, workspace, references)
	if err != nil {
		return api.Conversation{}, err
	}
	channel, err := s.api.DirectChannel(ctx, workspace, people)
	return api.InChannel(workspace, channel), err
}

func messageList() tool {
	type input struct {
		inConversation
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_message_list", Title: "List chat messages", Effect: toolkit.Reads,
		Description: "A channel's messages, or the replies to a message, as Markdown.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[messageRow], _ error) {
		if countGiven(in.Channel, in.Message) == 0 {
			return none, invalid("Give channel_id or message_id.")
		}
		chat, err := s.chat(ctx, in.Workspace)
		if err != nil {
			return none, err
		}
		conversation, err := s.conversation(ctx, chat.workspace.ID, in.inConversation)
		if err != nil {
			return none, err
		}
		return pager.Of(s.api.Messages(conversation), chat.row).Page(ctx, in.Cursor, in.limit())
	})
}

func messageSend() tool {
	type input struct {
		Text string   `json:"text" max:"40000" jsonschema:"Markdown."`
		To   []string `json:"to,omitempty" max:"15" jsonschema:"Names or emails, for a direct message."`
		inConversation
	}
	type output struct {
		messageRow
		Channel api.ID `json:"channel_id,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_message_send", Title: "Send a chat message", Effect: toolkit.Adds,
		Description: "Post to a channel, reply to a message, or write to people directly.",
	}, func(ctx context.Context, s *session, in input) (none output, _ error) {
		direct := len(in.To) > 0
		if blank(in.Text) || direct == (countGiven(in.Channel, in.Message) > 0) {
			return none, invalid("Give text, and either channel_id, message_id or to.")
		}
		chat, err := s.chat(ctx, in.Workspace)
		if err != nil {
			return none, err
		}
		var to api.Conversation
		if direct {
			to, err = s.directConversation(ctx, chat.workspace.ID, in.To)
		} else {
			to, err = s.conversation(ctx, chat.workspace.ID, in.inConversation)
		}
		if err != nil {
			return none, err
		}
		sent, err := s.api.SendMessage(ctx, to, in.Text)
		return output{chat.row(sent), sent.Channel}, err
	})
}

type onMessage struct {
	Message api.ID `json:"message_id"`
	inWorkspace
}

var emojiName = regexp.MustCompile(`^[a-z\d_+-]{0,100}$`)

func messageUpdate() tool {
	type input struct {
		onMessage
		Text     string `json:"text,omitempty" max:"40000" jsonschema:"Markdown. Replaces the whole message."`
		Resolved *bool  `json:"resolved,omitempty"`
		React    string `json:"add_reaction,omitempty" jsonschema:"An emoji's name, such as heart."`
		Unreact  string `json:"remove_reaction,omitempty"`
	}
	type output struct {
		messageRow
		progress
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_message_update", Title: "Update a chat message", Effect: toolkit.Changes, Description: "Edit, resolve or react to a message.",
	}, func(ctx context.Context, s *session, in input) (none output, _ error) {
		add, remove := strings.Trim(fold(in.React), ":"), strings.Trim(fold(in.Unreact), ":")
		if !emojiName.MatchString(add) || !emojiName.MatchString(remove) {
			return none, invalid("A reaction is an emoji's name, such as heart.")
		}
		if blank(in.Text) {
			in.Text = ""
		}
		if in.Text+add+remove == "" && in.Resolved == nil {
			return none, invalid("Give text, resolved or a reaction.")
		}
		chat, err := s.chat(ctx, in.Workspace)
		if err != nil {
			return none, err
		}
		out, workspace := output{messageRow: messageRow{ID: in.Message}}, chat.workspace.ID
		var parts []part
		if in.Text != "" || in.Resolved != nil {
			parts = append(parts, part{"message", func(ctx context.Context) error {
				edited, err := s.api.UpdateMessage(ctx, workspace, in.Message, in.Text, in.Resolved)
				if err == nil {
					out.messageRow = chat.row(edited)
				}
				return err
			}})
		}
		if add != "" {
			parts = append(parts, part{"add " + add, func(ctx context.Context) error { return s.api.AddReaction(ctx, workspace, in.Message, add) }})
		}
		if remove != "" {
			parts = append(parts, part{"remove " + remove, func(ctx context.Context) error { return s.api.RemoveReaction(ctx, workspace, in.Message, remove) }})
		}
		out.progress, err = perform(ctx, parts)
		return out, err
	})
}

func messageDelete() tool {
	return toolkit.New(toolkit.Spec{
		Name: "clickup_message_delete", Title: "Delete a chat message", Effect: toolkit.Irreversible, Description: "Delete a message for good.",
	}, func(ctx context.Context, s *session, in onMessage) (removal, error) {
		workspace, err := s.workspace(ctx, in.Workspace)
		if err != nil {
			return removal{}, err
		}
		return removal{in.Message}, s.api.DeleteMessage(ctx, workspace.ID, in.Message)
	})
}
