package sandbox

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

const commentsPerPage = 25

type comment struct {
	id, date int64
	// on is what it was left on, such as "task 86a0001" or "comment 12".
	on               string
	runs             []object
	author, assignee *person
	resolved         bool
}

func (m *comment) thread() string { return fmt.Sprint("comment ", m.id) }

func (a *account) commentsOn(subject string) []*comment {
	return where(a.comments, func(m *comment) bool { return m.on == subject })
}

func (a *account) renderComment(m *comment) object {
	var text strings.Builder
	for _, run := range m.runs {
		fmt.Fprint(&text, run["text"])
	}
	return object{"id": digits(m.id), "date": digits(m.date), "comment": m.runs, "comment_text": text.String(), "user": m.author.render(),
		"assignee": m.assignee.render(), "resolved": m.resolved, "reactions": []object{}, "reply_count": len(a.commentsOn(m.thread()))}
}

// onComment serves a route with a {comment} wildcard.
func onComment(handle func(*call, *comment) any) handler {
	return func(c *call) any {
		if m := first(c.comments, func(m *comment) bool { return digits(m.id) == c.PathValue("comment") }); m != nil {
			return handle(c, m)
		}
		return reply{http.StatusNotFound, problem{"Comment not found", "COMM_003"}}
	}
}

func commentRoutes() map[string]handler {
	all := map[string]handler{
		"GET /v2/comment/{comment}/reply": onComment(func(c *call, m *comment) any {
			return object{"comments": each(c.commentsOn(m.thread()), c.renderComment)}
		}),
		"POST /v2/comment/{comment}/reply": onComment(func(c *call, m *comment) any { return c.createComment(m.thread()) }),
		"PUT /v2/comment/{comment}":        onComment((*call).updateComment),
		"DELETE /v2/comment/{comment}": onComment(func(c *call, m *comment) any {
			c.comments = where(c.comments, func(other *comment) bool { return other != m })
			return object{}
		}),
	}
	for method, handle := range map[string]func(*call, string) any{"GET": (*call).listComments, "POST": (*call).createComment} {
		all[method+" /v2/task/{task}/comment"] = onTask(func(c *call, t *task) any { return handle(c, "task "+t.id) })
		all[method+" /v2/list/{list}/comment"] = in(list, func(c *call, p *place) any { return handle(c, "list "+p.id) })
		all[method+" /v2/view/{view}/comment"] = func(c *call) any {
			if !slices.Contains(c.views, c.PathValue("view")) {
				return noAccess
			}
			return handle(c, "view "+c.PathValue("view"))
		}
	}
	return all
}

// listComments gives the newest, unless it has both the date and the id of a comment to go on from.
func (c *call) listComments(subject string) any {
	comments := c.commentsOn(subject)
	date, badDate := strconv.ParseInt(c.param("start"), 10, 64)
	id, badID := strconv.ParseInt(c.param("start_id"), 10, 64)
	if badDate == nil && badID == nil {
		comments = where(comments, func(m *comment) bool { return m.date < date || m.date == date && m.id < id })
	}
	slices.Reverse(comments)
	return object{"comments": each(comments[:min(len(comments), commentsPerPage)], c.renderComment)}
}

// createComment answers with numbers where a list of comments has strings.
func (c *call) createComment(subject string) any {
	m := &comment{id: c.nextID(), date: now(), on: subject, author: c.me}
	if !c.applyComment(m) || m.runs == nil {
		return invalid("Comment invalid")
	}
	c.comments = append(c.comments, m)
	return object{"id": m.id, "hist_id": fmt.Sprint("26", m.id), "date": m.date}
}

func (c *call) updateComment(m *comment) any {
	if !c.applyComment(m) {
		return invalid("Comment invalid")
	}
	return object{}
}

// applyComment keeps comment_text as it is: only the comment array is formatted.
func (c *call) applyComment(m *comment) bool {
	in := struct {
		Text     string   `json:"comment_text"`
		Runs     []object `json:"comment"`
		Assignee int64
		Resolved bool
	}{Resolved: m.resolved}
	if !c.decode(&in) {
		return false
	}
	for _, run := range in.Runs {
		if user, mentioned := run["user"].(object); mentioned {
			id, _ := user["id"].(float64)
			who := c.person(int64(id))
			if who == nil {
				return false
			}
			run["user"], run["text"] = who.render(), "@"+who.name
		}
	}
	if in.Runs != nil {
		m.runs = in.Runs
	} else if in.Text != "" {
		m.runs = []object{{"text": in.Text, "attributes": object{}}}
	}
	if m.resolved = in.Resolved; in.Assignee != 0 {
		m.assignee = c.person(in.Assignee)
	}
	return true
}
