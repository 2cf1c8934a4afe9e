package sandbox

import (
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

type channel struct {
	id, name, kind string
	workspace      *place
}

func (ch *channel) render() object {
	return object{"id": ch.id, "name": ch.name, "type": ch.kind, "visibility": "PUBLIC", "workspace_id": ch.workspace.id, "archived": false}
}

type message struct {
	id, content string
	channel     *channel
	parent      *message
	author      *person
	date        int64
	resolved    bool
	reactions   []string
}

func (a *account) renderMessage(m *message) object {
	return object{"id": m.id, "type": "message", "content": m.content, "date": m.date, "user_id": digits(m.author.id), "resolved": m.resolved,
		"parent_channel": m.channel.id, "replies_count": len(where(a.messages, func(other *message) bool { return other.parent == m }))}
}

// chatPage cuts a list at the cursor, which here is the id of the page's first item.
func (c *call) chatPage(items []object) any {
	limit, err := strconv.Atoi(cmp.Or(c.param("limit"), "50"))
	if err != nil || limit < 1 || limit > 100 {
		return invalid("limit must be from 1 to 100")
	}
	if cursor := c.param("cursor"); cursor != "" {
		i := slices.IndexFunc(items, func(item object) bool { return item["id"] == cursor })
		if i < 0 {
			return invalid("Invalid cursor")
		}
		items = items[i:]
	}
	if len(items) <= limit {
		return object{"data": items, "next_cursor": ""}
	}
	return object{"data": items[:limit], "next_cursor": items[limit]["id"]}
}

func (c *call) listChannels(workspace *place) any {
	return c.chatPage(each(where(c.channels, func(ch *channel) bool { return ch.workspace == workspace }), (*channel).render))
}

func (c *call) openDirectChannel(workspace *place) any {
	var in struct {
		People []string `json:"user_ids"`
	}
	if !c.decode(&in) {
		return invalid("user_ids must be strings")
	}
	id := "dm-" + workspace.id + "-" + strings.Join(slices.Sorted(slices.Values(in.People)), "-")
	if ch := first(c.channels, func(ch *channel) bool { return ch.id == id }); ch != nil {
		return object{"data": ch.render()}
	}
	ch := &channel{id: id, kind: "DM", workspace: workspace}
	c.channels = append(c.channels, ch)
	return reply{http.StatusCreated, object{"data": ch.render()}}
}

// onChannel serves a route with a {channel} wildcard. The message is nil.
func onChannel(handle func(*call, *channel, *message) any) handler {
	return in(team, func(c *call, workspace *place) any {
		if ch := first(c.channels, func(ch *channel) bool { return ch.workspace == workspace && ch.id == c.PathValue("channel") }); ch != nil {
			return handle(c, ch, nil)
		}
		return notFound
	})
}

// onMessage serves a route with a {message} wildcard.
func onMessage(handle func(*call, *channel, *message) any) handler {
	return in(team, func(c *call, workspace *place) any {
		if m := first(c.messages, func(m *message) bool { return m.channel.workspace == workspace && m.id == c.PathValue("message") }); m != nil {
			return handle(c, m.channel, m)
		}
		return notFound
	})
}

func (c *call) listMessages(ch *channel, parent *message) any {
	messages := where(c.messages, func(m *message) bool { return m.channel == ch && m.parent == parent })
	slices.Reverse(messages)
	return c.chatPage(each(messages, c.renderMessage))
}

func (c *call) sendMessage(ch *channel, parent *message) any {
	var in struct{ Type, Content string }
	if !c.decode(&in) || in.Type != "message" || in.Content == "" {
		return invalid("type and content are required")
	}
	m := &message{id: fmt.Sprint("80", c.nextID()), content: in.Content, channel: ch, parent: parent, author: c.me, date: now()}
	c.messages = append(c.messages, m)
	return reply{http.StatusCreated, c.renderMessage(m)}
}

func (c *call) updateMessage(_ *channel, m *message) any {
	in := struct {
		Content  string
		Resolved bool
	}{m.content, m.resolved}
	if !c.decode(&in) {
		return invalid("Bad Request")
	}
	if in.Content != m.content && m.author != c.me {
		return reply{http.StatusForbidden, problem{Err: "Only the author can edit a message"}}
	}
	m.content, m.resolved = in.Content, in.Resolved
	return c.renderMessage(m)
}

func (c *call) deleteMessage(_ *channel, m *message) any {
	c.messages = where(c.messages, func(other *message) bool { return other != m })
	return reply{http.StatusNoContent, nil}
}

var emojiName = regexp.MustCompile(`^[a-z\d_+-]+$`)

func (c *call) addReaction(_ *channel, m *message) any {
	var in struct{ Reaction string }
	if !c.decode(&in) || !emojiName.MatchString(in.Reaction) {
		return invalid("Reaction is not supported")
	}
	m.reactions = append(m.reactions, in.Reaction)
	return reply{http.StatusCreated, object{"reaction": in.Reaction, "user_id": digits(c.me.id), "date": now()}}
}

func (c *call) removeReaction(_ *channel, m *message) any {
	i := slices.Index(m.reactions, c.PathValue("reaction"))
	if i < 0 {
		return notFound
	}
	m.reactions = slices.Delete(m.reactions, i, i+1)
	return reply{http.StatusNoContent, nil}
}
