package sandbox

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"
)

// Task is a to-do on a conversation.
type Task struct {
	ID             string    `json:"taskId"`
	Title          nullable  `json:"title"`
	Description    nullable  `json:"description"`
	Status         string    `json:"status"`
	DueDate        nullable  `json:"dueDate"`
	AssignedTo     nullable  `json:"assignedTo"`
	ConversationID string    `json:"conversationId"`
	CreatedAt      time.Time `json:"createdAt"`
	Revision       int       `json:"revision"`
}

func (t *Task) id() string { return t.ID }

// AddTask stores an open task.
func (w *Workspace) AddTask(t *Task) *Task {
	t.ID, t.Status, t.CreatedAt = w.newID("TK"), "open", now()
	w.Tasks = append(w.Tasks, t)
	return t
}

// revised is all that Quo answers a write with.
func (t *Task) revised(status int) reply {
	t.Revision++
	return data(status, object{"taskId": t.ID, "revision": t.Revision})
}

func (w *Workspace) listTasks(r *http.Request) reply {
	return page(r, newestFirst(w.Tasks, func(t *Task) time.Time { return t.CreatedAt }), nil)
}

func (w *Workspace) withTask(r *http.Request, use func(*Task) reply) reply {
	live := slices.DeleteFunc(slices.Clone(w.Tasks), func(t *Task) bool { return t.Status == "deleted" })
	return withID(live, r.PathValue("id"), use)
}

func (w *Workspace) getTask(r *http.Request) reply {
	return w.withTask(r, func(t *Task) reply { return data(http.StatusOK, t) })
}

func (w *Workspace) createTask(r *http.Request) reply {
	body, ok := decode[struct {
		Title, Description  *nullable
		ConversationID      string
		DueDate, AssignedTo nullable
	}](r)
	switch {
	case !ok || body.Title == nil || body.Description == nil:
		return invalid("/", "Expected a title and a description")
	case body.DueDate != "" && instant(string(body.DueDate)).IsZero():
		return invalid("/dueDate", "Expected a date and time")
	case body.AssignedTo != "" && indexOf(w.Users, string(body.AssignedTo)) < 0:
		return invalid("/assignedTo", "Expected a user of the workspace")
	}
	return withID(w.Conversations, body.ConversationID, func(c *Conversation) reply {
		return w.AddTask(&Task{
			Title: *body.Title, Description: *body.Description, ConversationID: c.ID, DueDate: body.DueDate, AssignedTo: body.AssignedTo,
		}).revised(http.StatusCreated)
	})
}

// changingTask makes a handler of a change whose body has exactly the named fields. The change may refuse their values.
func changingTask(change func(w *Workspace, t *Task, body map[string]nullable) (ok bool), fields ...string) handler {
	return func(w *Workspace, r *http.Request) reply {
		return w.withTask(r, func(t *Task) reply {
			body, _ := decode[map[string]nullable](r) // one that cannot be read has no fields
			if !slices.Equal(slices.Sorted(maps.Keys(body)), slices.Sorted(slices.Values(fields))) || !change(w, t, body) {
				return invalid("/", "Expected valid values for: "+strings.Join(fields, ", "))
			}
			return t.revised(http.StatusOK)
		})
	}
}

// set assigns a value if it is allowed, and says whether it was.
func set[T any](field *T, value T, allowed bool) bool {
	if allowed {
		*field = value
	}
	return allowed
}

func (*Workspace) setTaskText(t *Task, body map[string]nullable) bool {
	t.Title, t.Description = body["title"], body["description"]
	return true
}

func (*Workspace) setTaskStatus(t *Task, body map[string]nullable) bool {
	status := string(body["status"])
	return set(&t.Status, status, inList(status, "open,completed,deleted"))
}

func (*Workspace) setTaskDue(t *Task, body map[string]nullable) bool {
	due, given := body["dueDate"]
	return set(&t.DueDate, due, !given || !instant(string(due)).IsZero())
}

func (w *Workspace) assignTask(t *Task, body map[string]nullable) bool {
	return set(&t.AssignedTo, body["userId"], indexOf(w.Users, string(body["userId"])) >= 0)
}

func (*Workspace) unassignTask(t *Task, body map[string]nullable) bool {
	return set(&t.AssignedTo, "", body["userId"] == t.AssignedTo)
}
