package api

import (
	"context"
	"net/http"
)

const (
	checklistPath = "/v2/checklist/{checklist_id}"
	itemPath      = checklistPath + "/checklist_item/{item_id}"
)

// Checklist is a list of items on a task.
type Checklist struct {
	Named
	Items []ChecklistItem
}

// ChecklistItem is a line of a checklist.
type ChecklistItem struct {
	Named
	Resolved bool
	Assignee User
	Parent   ID
	Children []ChecklistItem
}

// AllItems returns each item once, whether ClickUp nests the children, or lists them beside their parent and nests their ids.
func (c Checklist) AllItems() (all []ChecklistItem) {
	seen := map[ID]bool{"": true}
	var add func([]ChecklistItem)
	add = func(items []ChecklistItem) {
		for _, item := range items {
			if !seen[item.ID] {
				seen[item.ID], all = true, append(all, item)
				add(item.Children)
			}
		}
	}
	add(c.Items)
	return all
}

type checklistReply struct{ Checklist Checklist }

func (r checklistReply) identity() ID { return r.Checklist.ID }

// CreateChecklist adds an empty checklist to a task.
func (c Client) CreateChecklist(ctx context.Context, task ID, name string) (Checklist, error) {
	reply, err := write[checklistReply](ctx, c, http.MethodPost, at(taskPath+"/checklist", task), map[string]string{"name": name})
	return reply.Checklist, err
}

// RenameChecklist changes a checklist's name.
func (c Client) RenameChecklist(ctx context.Context, id ID, name string) error {
	return c.change(ctx, http.MethodPut, at(checklistPath, id), map[string]string{"name": name})
}

// DeleteChecklist removes a checklist and its items.
func (c Client) DeleteChecklist(ctx context.Context, id ID) error {
	return c.change(ctx, http.MethodDelete, at(checklistPath, id), nil)
}

// AddChecklistItem appends an item.
func (c Client) AddChecklistItem(ctx context.Context, checklist ID, name string) error {
	return c.change(ctx, http.MethodPost, at(checklistPath+"/checklist_item", checklist), map[string]string{"name": name})
}

// ItemChange is a change to a checklist item. Here alone, a person's id is sent as a string.
type ItemChange struct {
	Name     string `json:"name,omitempty"`
	Assignee ID     `json:"assignee,omitempty"`
	Resolved *bool  `json:"resolved,omitempty"`
}

// UpdateChecklistItem changes an item.
func (c Client) UpdateChecklistItem(ctx context.Context, checklist, item ID, change ItemChange) error {
	return c.change(ctx, http.MethodPut, at(itemPath, checklist, item), change)
}

// DeleteChecklistItem removes an item.
func (c Client) DeleteChecklistItem(ctx context.Context, checklist, item ID) error {
	return c.change(ctx, http.MethodDelete, at(itemPath, checklist, item), nil)
}
