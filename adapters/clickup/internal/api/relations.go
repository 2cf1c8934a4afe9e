package api

import (
	"context"
	"net/http"
)

// Dependency says that one task waits for another. Both tasks carry the same one.
type Dependency struct {
	Waiting ID `json:"task_id"`
	On      ID `json:"depends_on"`
}

// Link joins two tasks. Both tasks carry the same one.
type Link struct {
	From ID `json:"task_id"`
	To   ID `json:"link_id"`
}

// SetDependency adds or removes a dependency.
func (c Client) SetDependency(ctx context.Context, d Dependency, remove bool) error {
	to := at(taskPath+"/dependency", d.Waiting)
	if remove {
		return c.change(ctx, http.MethodDelete, to.and("depends_on", string(d.On)), nil)
	}
	return c.change(ctx, http.MethodPost, to, map[string]ID{"depends_on": d.On})
}

// SetLink adds or removes a link.
func (c Client) SetLink(ctx context.Context, link Link, remove bool) error {
	return c.change(ctx, postOrDelete(remove), at(taskPath+"/link/{other_task_id}", link.From, link.To), nil)
}

// SetOtherList shows a task in a list besides its home, or stops doing so.
func (c Client) SetOtherList(ctx context.Context, task, list ID, remove bool) error {
	return c.change(ctx, postOrDelete(remove), at("/v2/list/{list_id}/task/{task_id}", list, task), nil)
}
