package api

import (
	"context"
	"net/http"

	"github.com/gatehouse/gatehouse/domain"
)

// Folder holds lists.
type Folder struct {
	Named
	Space    Named
	Parent   ID `json:"parent_folder"`
	Lists    []Named
	Archived bool
	Deleted  bool
}

// List holds tasks. Only [Client.List] is sure to give its statuses.
type List struct {
	Named
	Content string
	// Folder is hidden for a list that is directly in its space.
	Folder struct {
		Named
		Hidden bool
	}
	Space     Named
	Statuses  []Status
	Color     struct{ Status string } `json:"status"`
	TaskCount Int                     `json:"task_count"`
	Archived  bool
	Deleted   bool
}

// Status is a step in a list's workflow.
type Status struct {
	ID   ID     `json:"id"`
	Name string `json:"status"`
	Type string `json:"type"`
}

// Spaces returns a workspace's spaces.
func (c Client) Spaces(ctx context.Context, workspace ID) ([]Named, error) {
	reply, err := lookup[struct{ Spaces list[Named] }](ctx, c, at("/v2/team/{workspace_id}/space", workspace), briefly)
	return reply.Spaces, err
}

// Folder reads a folder. ClickUp answers for a deleted one too, and that is an error here.
func (c Client) Folder(ctx context.Context, id ID) (Folder, error) {
	folder, err := get[Folder](ctx, c, at("/v2/folder/{folder_id}", id))
	if err == nil && folder.Deleted {
		err = domain.ErrNotFound.Withf("That folder has been deleted.")
	}
	return folder, err
}

type folderChange struct {
	Name   string `json:"name"`
	Parent ID     `json:"parent_folder_id,omitempty"`
}

// CreateFolder adds a folder to a space, inside another folder if a parent is given.
func (c Client) CreateFolder(ctx context.Context, space, parent ID, name string) (Folder, error) {
	return write[Folder](ctx, c, http.MethodPost, at("/v2/space/{space_id}/folder", space), folderChange{name, parent})
}

// RenameFolder makes the only change that ClickUp allows to a folder.
func (c Client) RenameFolder(ctx context.Context, id ID, name string) (Folder, error) {
	return write[Folder](ctx, c, http.MethodPut, at("/v2/folder/{folder_id}", id), folderChange{Name: name})
}

// List looks up a list.
func (c Client) List(ctx context.Context, id ID) (List, error) {
	found, err := lookup[List](ctx, c, at("/v2/list/{list_id}", id), briefly)
	if err == nil && found.Deleted {
		err = domain.ErrNotFound.Withf("That list has been deleted.")
	}
	return found, err
}

// ListChange is what a list is created or updated with. Even an update needs the name.
type ListChange struct {
	Name     string `json:"name"`
	Markdown string `json:"markdown_content,omitempty"`
	Color    string `json:"status,omitempty"`
	NoColor  bool   `json:"unset_status,omitempty"`
}

// CreateList adds a list to a folder or, if none is given, directly to a space.
func (c Client) CreateList(ctx context.Context, space, folder ID, change ListChange) (List, error) {
	to := at("/v2/folder/{folder_id}/list", folder)
	if folder == "" {
		to = at("/v2/space/{space_id}/list", space)
	}
	return write[List](ctx, c, http.MethodPost, to, change)
}

// UpdateList changes a list.
func (c Client) UpdateList(ctx context.Context, id ID, change ListChange) (List, error) {
	return write[List](ctx, c, http.MethodPut, at("/v2/list/{list_id}", id), change)
}

// SpaceTag is a tag that the tasks of a space can carry.
type SpaceTag struct {
	Name       string `json:"name"`
	Foreground string `json:"tag_fg"`
	Background string `json:"tag_bg"`
}

// SpaceTags looks up a space's tags.
func (c Client) SpaceTags(ctx context.Context, space ID) ([]SpaceTag, error) {
	reply, err := lookup[struct{ Tags list[SpaceTag] }](ctx, c, at("/v2/space/{space_id}/tag", space), briefly)
	return reply.Tags, err
}

// CreateSpaceTag adds a tag to a space.
func (c Client) CreateSpaceTag(ctx context.Context, space ID, tag SpaceTag) error {
	return c.change(ctx, http.MethodPost, at("/v2/space/{space_id}/tag", space), map[string]SpaceTag{"tag": tag})
}
