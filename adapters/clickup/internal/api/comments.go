package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/richtext"
)

const commentsPerPage = 25

// Comment is a comment or a reply.
type Comment struct {
	Named
	Runs     []richtext.Run `json:"comment"`
	Text     string         `json:"comment_text"`
	User     User
	Assignee User
	Resolved bool
	Date     Int
	Replies  Int `json:"reply_count"`
}

// Thread is something that has comments.
type Thread struct {
	at route
	// whole is set if ClickUp gives every comment at once.
	whole bool
}

// OnTask returns a task's comments, newest first.
func OnTask(id ID) Thread { return Thread{at: at("/v2/task/{task_id}/comment", id)} }

// OnList returns a list's comments, newest first.
func OnList(id ID) Thread { return Thread{at: at("/v2/list/{list_id}/comment", id)} }

// OnView returns a chat view's comments, newest first.
func OnView(id ID) Thread { return Thread{at: at("/v2/view/{view_id}/comment", id)} }

// OnComment returns the replies to a comment.
func OnComment(id ID) Thread {
	return Thread{at: at("/v2/comment/{comment_id}/reply", id), whole: true}
}

// Comments lists a thread. A page starts after the date and id of the last comment before it, and only a short page shows the end.
func (c Client) Comments(thread Thread) Pages[Comment] {
	return Pages[Comment]{Query: thread.at.String(), Fetch: func(ctx context.Context, token string) ([]Comment, string, error) {
		from := thread.at
		if date, id, ok := strings.Cut(token, " "); ok && !thread.whole {
			from = from.and("start", date).and("start_id", id)
		}
		reply, err := get[struct{ Comments list[Comment] }](ctx, c, from)
		if thread.whole || len(reply.Comments) < commentsPerPage {
			return reply.Comments, "", err
		}
		last := reply.Comments[len(reply.Comments)-1]
		return reply.Comments, fmt.Sprintf("%d %s", last.Date, last.ID), err
	}}
}

// CommentChange is what a comment is created or updated with. Whatever is empty is left alone.
type CommentChange struct {
	Text     string         `json:"comment_text,omitempty"`
	Runs     []richtext.Run `json:"comment,omitempty"`
	Assignee json.Number    `json:"assignee,omitempty"`
	Resolved *bool          `json:"resolved,omitempty"`
}

// CreateComment adds a comment. ClickUp tells only its id and date, and for a reply promises neither.
func (c Client) CreateComment(ctx context.Context, thread Thread, comment CommentChange) (id ID, date Int, err error) {
	reply, err := write[struct {
		ID   ID
		Date Int
	}](ctx, c, http.MethodPost, thread.at, struct {
		CommentChange
		NotifyAuthor bool `json:"notify_all"`
	}{CommentChange: comment})
	return reply.ID, reply.Date, err
}

// UpdateComment changes a comment.
func (c Client) UpdateComment(ctx context.Context, id ID, change CommentChange) error {
	return c.change(ctx, http.MethodPut, at("/v2/comment/{comment_id}", id), change)
}

// DeleteComment deletes a comment.
func (c Client) DeleteComment(ctx context.Context, id ID) error {
	return c.change(ctx, http.MethodDelete, at("/v2/comment/{comment_id}", id), nil)
}
