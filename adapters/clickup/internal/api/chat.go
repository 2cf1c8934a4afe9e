package api

import (
	"context"
	"net/http"
)

const (
	channelsPath = "/v3/workspaces/{workspace_id}/chat/channels"
	messagePath  = "/v3/workspaces/{workspace_id}/chat/messages/{message_id}"
)

// Channel is a chat channel or a direct conversation.
type Channel struct {
	Named
	Type, Visibility, Topic string
	Archived                bool
}

// Message is a chat message or a reply. It names its author only by id.
type Message struct {
	Named
	Content  string
	Author   ID `json:"user_id"`
	Channel  ID `json:"parent_channel"`
	Date     Int
	Resolved bool
	Replies  Int `json:"replies_count"`
}

type chatReply[T any] struct {
	Data list[T]
	Next string `json:"next_cursor"`
}

func chatPages[T any](c Client, from route) Pages[T] {
	return cursored(c, from.and("limit", "100"), func(reply chatReply[T]) ([]T, string) { return reply.Data, reply.Next })
}

// Channels lists a workspace's channels.
func (c Client) Channels(workspace ID) Pages[Channel] {
	return chatPages[Channel](c, at(channelsPath, workspace))
}

// DirectChannel returns the caller's conversation with some people, which it starts if there is none.
func (c Client) DirectChannel(ctx context.Context, workspace ID, people []ID) (ID, error) {
	reply, err := write[struct{ Data Named }](ctx, c, http.MethodPost, at(channelsPath+"/direct_message", workspace), map[string][]ID{"user_ids": people})
	if err == nil && reply.Data.ID == "" {
		err = errUnexpectedReply()
	}
	return reply.Data.ID, err
}

// Conversation is something that has messages.
type Conversation struct{ at route }

// InChannel returns a channel's top-level messages.
func InChannel(workspace, channel ID) Conversation {
	return Conversation{at(channelsPath+"/{channel_id}/messages", workspace, channel)}
}

// UnderMessage returns the replies to a message.
func UnderMessage(workspace, message ID) Conversation {
	return Conversation{at(messagePath+"/replies", workspace, message)}
}

// Messages lists a conversation as Markdown.
func (c Client) Messages(in Conversation) Pages[Message] {
	return chatPages[Message](c, in.at.and("content_format", markdown))
}

type messageBody struct {
	Type     string `json:"type,omitempty"`
	Content  string `json:"content,omitempty"`
	Format   string `json:"content_format"`
	Resolved *bool  `json:"resolved,omitempty"`
}

// SendMessage posts Markdown.
func (c Client) SendMessage(ctx context.Context, to Conversation, text string) (Message, error) {
	return write[Message](ctx, c, http.MethodPost, to.at, messageBody{Type: "message", Content: text, Format: markdown})
}

// UpdateMessage changes whichever of the text and the resolved mark is given.
func (c Client) UpdateMessage(ctx context.Context, workspace, id ID, text string, resolved *bool) (Message, error) {
	return write[Message](ctx, c, http.MethodPatch, at(messagePath, workspace, id), messageBody{Content: text, Format: markdown, Resolved: resolved})
}

// DeleteMessage deletes a message.
func (c Client) DeleteMessage(ctx context.Context, workspace, id ID) error {
	return c.change(ctx, http.MethodDelete, at(messagePath, workspace, id), nil)
}

// AddReaction takes an emoji's name in lower case, without colons.
func (c Client) AddReaction(ctx context.Context, workspace, message ID, name string) error {
	return c.change(ctx, http.MethodPost, at(messagePath+"/reactions", workspace, message), map[string]string{"reaction": name})
}

// RemoveReaction undoes [Client.AddReaction].
func (c Client) RemoveReaction(ctx context.Context, workspace, message ID, name string) error {
	return c.change(ctx, http.MethodDelete, at(messagePath+"/reactions/{reaction}", workspace, message, ID(name)), nil)
}
