package tools

import (
	"context"
	"slices"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type checklist struct {
	api.Named
	Items []checklistItem `json:"items,omitempty"`
}

type checklistItem struct {
	api.Named
	Checked  bool   `json:"checked,omitempty"`
	Assignee string `json:"assignee,omitempty"`
	Parent   api.ID `json:"parent,omitempty"`
}

func showChecklist(c api.Checklist) checklist {
	return checklist{c.Named, each(c.AllItems(), func(item api.ChecklistItem) checklistItem {
		return checklistItem{item.Named, item.Resolved, item.Assignee.Label(), item.Parent}
	})}
}

type checklistResult struct {
	checklist
	Deleted bool `json:"deleted,omitempty"`
	progress
}

// storedChecklist is [session.readBack] for one checklist. It lists the parts only if some were not done.
func (s *session) storedChecklist(ctx context.Context, task api.ID, list api.Named, done progress) checklistResult {
	if done.Warning == "" {
		done.Parts = nil
	}
	after := s.readBack(ctx, task, done)
	result := checklistResult{checklist: checklist{Named: list}, progress: after.progress}
	if i := slices.IndexFunc(after.Checklists, func(c checklist) bool { return c.ID == list.ID }); i >= 0 {
		result.checklist = after.Checklists[i]
	}
	return result
}

func (s *session) addItems(list api.ID, names []string) []part {
	return each(slices.DeleteFunc(names, blank), func(name string) part {
		return part{"add " + name, func(ctx context.Context) error { return s.api.AddChecklistItem(ctx, list, name) }}
	})
}

func checklistCreate() tool {
	type input struct {
		onTask
		Name  string   `json:"name"`
		Items []string `json:"items,omitempty" max:"50"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_checklist_create", Title: "Create a checklist", Effect: toolkit.Adds,
		Description: "Add a checklist, with its items, to a task.",
	}, func(ctx context.Context, s *session, in input) (out checklistResult, _ error) {
		if blank(in.Name) {
			return out, invalid("The checklist needs a name.")
		}
		task, err := s.taskID(ctx, in.Task)
		if err != nil {
			return out, err
		}
		created, err := s.api.CreateChecklist(ctx, task, in.Name)
		if err != nil || len(in.Items) == 0 {
			return checklistResult{checklist: showChecklist(created)}, err
		}
		done, err := perform(ctx, s.addItems(created.ID, in.Items))
		if err != nil {
			done.warn("The checklist was created, but adding its items failed: see parts.")
		}
		return s.storedChecklist(ctx, task, created.Named, done), nil
	})
}

type checklistEdit struct {
	onTask
	Checklist string     `json:"checklist" jsonschema:"Name or id, as for items."`
	Name      string     `json:"name,omitempty" jsonschema:"A new name."`
	Add       []string   `json:"add_items,omitempty" max:"50"`
	Edit      []itemEdit `json:"edit_items,omitempty" max:"50"`
	Remove    []string   `json:"remove_items,omitempty" max:"50"`
	Delete    bool       `json:"delete,omitempty" jsonschema:"Delete the whole checklist."`
}

type itemEdit struct {
	Item     string `json:"item"`
	Checked  *bool  `json:"checked,omitempty"`
	Name     string `json:"name,omitempty"`
	Assignee string `json:"assignee,omitempty"`
}

func checklistUpdate() tool {
	return toolkit.New(toolkit.Spec{
		Name: "clickup_checklist_update", Title: "Edit a checklist", Effect: toolkit.Irreversible,
		Description: "Add, check, rename, assign or remove a checklist's items, or rename or delete the checklist.",
	}, func(ctx context.Context, s *session, in checklistEdit) (out checklistResult, _ error) {
		task, err := s.task(ctx, in.Task)
		if err != nil {
			return out, err
		}
		list, err := pick("checklist", in.Checklist, task.Checklists, func(c api.Checklist) handle { return named(c.Named) })
		if err != nil {
			return out, err
		}
		parts, err := s.checklistParts(ctx, task.Workspace, list, in)
		switch {
		case err != nil:
			return out, err
		case in.Delete == (len(parts) > 0):
			return out, invalid("Give either changes to make, or delete.")
		case in.Delete:
			return checklistResult{checklist: checklist{Named: list.Named}, Deleted: true}, s.api.DeleteChecklist(ctx, list.ID)
		}
		done, err := perform(ctx, parts)
		if err != nil {
			return out, err
		}
		return s.storedChecklist(ctx, task.ID, list.Named, done), nil
	})
}

func (s *session) checklistParts(ctx context.Context, workspace api.ID, list api.Checklist, in checklistEdit) (parts []part, _ error) {
	find := func(reference string) (api.ChecklistItem, error) {
		return pick("item", reference, list.AllItems(), func(item api.ChecklistItem) handle { return named(item.Named) })
	}
	if !blank(in.Name) {
		parts = append(parts, part{"rename", func(ctx context.Context) error { return s.api.RenameChecklist(ctx, list.ID, in.Name) }})
	}
	for _, edit := range in.Edit {
		item, err := find(edit.Item)
		if err != nil {
			return nil, err
		}
		change, err := s.itemChange(ctx, workspace, edit)
		if err != nil {
			return nil, err
		}
		parts = append(parts, part{"edit " + item.Name, func(ctx context.Context) error { return s.api.UpdateChecklistItem(ctx, list.ID, item.ID, change) }})
	}
	removed, err := tryEach(in.Remove, find)
	for _, item := range removed {
		parts = append(parts, part{"remove " + item.Name, func(ctx context.Context) error { return s.api.DeleteChecklistItem(ctx, list.ID, item.ID) }})
	}
	return append(parts, s.addItems(list.ID, in.Add)...), err
}

func (s *session) itemChange(ctx context.Context, workspace api.ID, edit itemEdit) (api.ItemChange, error) {
	change := api.ItemChange{Resolved: edit.Checked}
	if !blank(edit.Name) {
		change.Name = edit.Name
	}
	if !blank(edit.Assignee) {
		user, err := s.person(ctx, workspace, edit.Assignee)
		change.Assignee = user.ID
		return change, err
	}
	if change == (api.ItemChange{}) {
		return change, invalid("Say what to change about %.60q: checked, name or assignee.", edit.Item)
	}
	return change, nil
}
