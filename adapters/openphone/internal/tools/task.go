package tools

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/isotime"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

const (
	deleted    = "deleted"
	checkTasks = "Look for it with openphone_task_list."
)

type task struct {
	ID             string `json:"id,omitempty"`
	Title          string `json:"title,omitempty"`
	Description    string `json:"description,omitempty"`
	Status         string `json:"status,omitempty"`
	DueDate        string `json:"due_date,omitempty"`
	AssigneeID     string `json:"assignee_id,omitempty"`
	ConversationID string `json:"conversation_id,omitempty"`
	CreatedAt      string `json:"created_at,omitempty"`
	Note           string `json:"note,omitempty"`
}

func showTask(t quo.Task) task {
	return task{
		ID: t.TaskID, Title: t.Title, Description: t.Description, Status: t.Status, DueDate: t.DueDate,
		AssigneeID: t.AssignedTo, ConversationID: t.ConversationID, CreatedAt: t.CreatedAt,
	}
}

func taskList() tool {
	type input struct {
		Status         string `json:"status,omitempty" enum:"open,completed"`
		Assignee       string `json:"assignee,omitempty" jsonschema:"A member's id, email or name."`
		ConversationID string `json:"conversation_id,omitempty"`
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_task_list", Title: "List tasks", Effect: toolkit.Reads,
		Description: "List tasks. It reads up to 2,000 a call; more may match while there is a next_cursor.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[task], _ error) {
		assignee, err := s.userID(ctx, in.Assignee)
		if err != nil {
			return none, err
		}
		allows := func(wanted, actual string) bool { return wanted == "" || wanted == actual }
		source := pager.Of(s.quo.Tasks(), showTask)
		source.Search = &pager.Search[quo.Task]{
			Terms: []string{in.Status, assignee, in.ConversationID},
			Match: func(t quo.Task) bool {
				return t.Status != deleted && allows(in.Status, t.Status) && allows(assignee, t.AssignedTo) && allows(in.ConversationID, t.ConversationID)
			},
		}
		return source.Page(ctx, in.Cursor, in.limit())
	})
}

// taskFields are the optional arguments of both creating and updating.
type taskFields struct {
	Description string `json:"description,omitempty"`
	DueDate     string `json:"due_date,omitempty" jsonschema:"ISO 8601 time, UTC unless it has an offset. A date means noon UTC."`
	Assignee    string `json:"assignee,omitempty" jsonschema:"A member's id, email or name."`
}

func (s *session) taskDraft(ctx context.Context, in taskFields) (quo.TaskDraft, error) {
	due, err := isotime.Parse("due_date", in.DueDate, isotime.Noon)
	if err != nil {
		return quo.TaskDraft{}, err
	}
	assignee, err := s.userID(ctx, in.Assignee)
	return quo.TaskDraft{Description: in.Description, DueDate: quo.Timestamp(due), AssignedTo: assignee}, err
}

// storedTask reads a task back after a write, which Quo answers with the id alone.
func (s *session) storedTask(ctx context.Context, id string) task {
	stored, err := s.quo.Task(ctx, id)
	if err != nil {
		return task{ID: id, Note: unconfirmed(err)}
	}
	return showTask(stored)
}

func taskCreate() tool {
	type input struct {
		ConversationID string `json:"conversation_id" jsonschema:"From a message, or from openphone_conversation_list."`
		Title          string `json:"title"`
		taskFields
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_task_create", Title: "Create a task", Effect: toolkit.Adds,
		Description: "Create a task on a conversation, such as a reminder to call back.",
	}, func(ctx context.Context, s *session, in input) (task, error) {
		if blank(in.Title) {
			return task{}, errBlank("title")
		}
		if err := quo.CheckID(in.ConversationID); err != nil {
			return task{}, err
		}
		draft, err := s.taskDraft(ctx, in.taskFields)
		if err != nil {
			return task{}, err
		}
		draft.Title, draft.ConversationID = in.Title, in.ConversationID
		id, err := s.quo.CreateTask(ctx, draft)
		if err != nil {
			return task{}, ifUnknown(err, checkTasks)
		}
		return s.storedTask(ctx, id), nil
	})
}

type taskEdit struct {
	TaskID string `json:"task_id"`
	Title  string `json:"title,omitempty"`
	taskFields
	Status string   `json:"status,omitempty" enum:"open,completed,deleted"`
	Clear  clearing `json:"clear,omitempty" enum:"description,due_date,assignee" jsonschema:"Fields to empty."`
}

func taskUpdate() tool {
	return toolkit.New(toolkit.Spec{
		Name: "openphone_task_update", Title: "Update a task", Effect: toolkit.Irreversible,
		Description: "Change, complete, reopen or delete a task. Whatever is not mentioned stays as it is.",
	}, func(ctx context.Context, s *session, in taskEdit) (task, error) {
		if err := in.Clear.check(map[string]string{"description": in.Description, "due_date": in.DueDate, "assignee": in.Assignee}); err != nil {
			return task{}, err
		}
		if blank(in.Title+in.Description+in.DueDate+in.Assignee+in.Status) && len(in.Clear) == 0 {
			return task{}, errNothingToChange()
		}
		given, err := s.taskDraft(ctx, in.taskFields)
		if err != nil {
			return task{}, err
		}
		before, err := s.quo.Task(ctx, in.TaskID)
		if err != nil {
			return task{}, err
		}
		if err := apply(s.planTask(ctx, in, given, before), checkTasks); err != nil {
			return task{}, err
		}
		if in.Status == deleted {
			return task{ID: in.TaskID, Title: before.Title, Status: deleted}, nil
		}
		return s.storedTask(ctx, in.TaskID), nil
	})
}

func (s *session) planTask(ctx context.Context, in taskEdit, given quo.TaskDraft, before quo.Task) (steps []step) {
	after := func(field, given, current string) string {
		if value, mentioned := in.Clear.edit(field, given); mentioned {
			return value
		}
		return current
	}
	id := in.TaskID
	// Quo replaces the two together, so the one that was not mentioned is sent back as it is.
	title, description := after("title", in.Title, before.Title), after("description", given.Description, before.Description)
	if title != before.Title || description != before.Description {
		steps = append(steps, step{"change the text", func() error { return s.quo.SetTaskText(ctx, id, title, description) }})
	}
	if due := after("due_date", given.DueDate, before.DueDate); due != before.DueDate {
		steps = append(steps, step{"change the due date", func() error { return s.quo.SetTaskDue(ctx, id, due) }})
	}
	switch assignee := after("assignee", given.AssignedTo, before.AssignedTo); assignee {
	case before.AssignedTo:
	case "":
		steps = append(steps, step{"unassign", func() error { return s.quo.UnassignTask(ctx, id, before.AssignedTo) }})
	default:
		steps = append(steps, step{"assign", func() error { return s.quo.AssignTask(ctx, id, assignee) }})
	}
	if in.Status != "" && in.Status != before.Status {
		steps = append(steps, step{"change the status", func() error { return s.quo.SetTaskStatus(ctx, id, in.Status) }})
	}
	return steps
}
