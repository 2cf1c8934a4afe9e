package tools

import (
	"context"
	"strconv"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/richtext"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

// onThread is the argument that [session.thread] resolves.
type onThread struct {
	Task    string `json:"task_id,omitempty" jsonschema:"Id, custom id or URL."`
	List    string `json:"list_id,omitempty"`
	View    string `json:"view_id,omitempty"`
	Comment string `json:"comment_id,omitempty" jsonschema:"For replies."`
}

func (s *session) thread(ctx context.Context, on onThread) (api.Thread, error) {
	switch {
	case countGiven(on.Task, on.List, on.View, on.Comment) != 1:
		return api.Thread{}, invalid("Give exactly one of task_id, list_id, view_id and comment_id.")
	case !blank(on.Task):
		id, err := s.taskID(ctx, on.Task)
		return api.OnTask(id), err
	case !blank(on.List):
		id, err := s.placeID(ctx, "list", on.List)
		return api.OnList(id), err
	case !blank(on.View):
		return api.OnView(asID(on.View)), nil
	}
	return api.OnComment(asID(on.Comment)), nil
}

type commentRow struct {
	ID       api.ID  `json:"id"`
	Author   string  `json:"author,omitempty"`
	Date     string  `json:"date,omitempty"`
	Text     string  `json:"text,omitempty"`
	Assignee string  `json:"assignee,omitempty"`
	Resolved bool    `json:"resolved,omitempty"`
	Replies  api.Int `json:"replies,omitempty"`
}

func (c clock) showComment(m api.Comment) commentRow {
	text := richtext.ToMarkdown(m.Runs)
	if text == "" {
		text = strings.TrimSpace(m.Text)
	}
	return commentRow{m.ID, m.User.Label(), c.instant(m.Date), text, m.Assignee.Label(), m.Resolved, m.Replies}
}

// commentChange formats the text and finds the people. Either may be blank.
func (s *session) commentChange(ctx context.Context, markdown, assignee string) (change api.CommentChange, err error) {
	change.Runs, err = richtext.FromMarkdown(markdown, func(name string) (richtext.Person, error) {
		user, err := s.person(ctx, "", name)
		id, _ := strconv.ParseInt(string(user.ID), 10, 64) // a user's id is always a number
		return richtext.Person{ID: id}, err
	})
	if text, plain := richtext.Plain(change.Runs); plain {
		change.Text, change.Runs = text, nil
	}
	if err != nil || blank(assignee) {
		return change, err
	}
	user, err := s.person(ctx, "", assignee)
	change.Assignee = user.ID.Number()
	return change, err
}

func commentList() tool {
	type input struct {
		onThread
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_comment_list", Title: "List comments", Effect: toolkit.Reads,
		Description: "The comments on a task, list or chat view, newest first, or the replies to a comment. Give one id.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[commentRow], _ error) {
		thread, err := s.thread(ctx, in.onThread)
		if err != nil {
			return none, err
		}
		clock, err := s.clock(ctx)
		if err != nil {
			return none, err
		}
		return pager.Of(s.api.Comments(thread), clock.showComment).Page(ctx, in.Cursor, in.limit())
	})
}

func commentCreate() tool {
	type input struct {
		onThread
		Text     string `json:"text" max:"40000" jsonschema:"Markdown. @[name] mentions someone."`
		Assignee string `json:"assignee,omitempty" jsonschema:"Name, email or me."`
	}
	type output struct {
		Created bool   `json:"created"`
		ID      api.ID `json:"id,omitempty"`
		Date    string `json:"date,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_comment_create", Title: "Add a comment", Effect: toolkit.Adds,
		Description: "Comment on a task, list or chat view, or reply to a comment. Give one id.",
	}, func(ctx context.Context, s *session, in input) (none output, _ error) {
		if blank(in.Text) {
			return none, invalid("text must not be blank.")
		}
		if countGiven(in.View, in.Assignee) == 2 {
			return none, invalid("A comment on a chat view cannot be created with an assignee. Assign it with clickup_comment_update.")
		}
		thread, err := s.thread(ctx, in.onThread)
		if err != nil {
			return none, err
		}
		comment, err := s.commentChange(ctx, in.Text, in.Assignee)
		if err != nil {
			return none, err
		}
		clock, err := s.clock(ctx)
		if err != nil {
			return none, err
		}
		id, date, err := s.api.CreateComment(ctx, thread, comment)
		return output{true, id, clock.instant(date)}, err
	})
}

func commentUpdate() tool {
	type input struct {
		Comment  api.ID `json:"comment_id"`
		Text     string `json:"text,omitempty" max:"40000" jsonschema:"Markdown. Replaces the whole comment."`
		Assignee string `json:"assignee,omitempty" jsonschema:"Name, email or me."`
		Resolved *bool  `json:"resolved,omitempty"`
	}
	type output struct {
		Updated api.ID `json:"updated"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_comment_update", Title: "Update a comment", Effect: toolkit.Changes,
		Description: "Edit, assign or resolve a comment. What is left out stays.",
	}, func(ctx context.Context, s *session, in input) (output, error) {
		if countGiven(in.Text, in.Assignee) == 0 && in.Resolved == nil {
			return output{}, invalid("Give text, assignee or resolved.")
		}
		change, err := s.commentChange(ctx, in.Text, in.Assignee)
		if err != nil {
			return output{}, err
		}
		change.Resolved = in.Resolved
		return output{in.Comment}, s.api.UpdateComment(ctx, in.Comment, change)
	})
}

func commentDelete() tool {
	type input struct {
		Comment api.ID `json:"comment_id"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_comment_delete", Title: "Delete a comment", Effect: toolkit.Irreversible, Description: "Delete a comment for good.",
	}, func(ctx context.Context, s *session, in input) (removal, error) {
		return removal{in.Comment}, s.api.DeleteComment(ctx, in.Comment)
	})
}
