package tools

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type onFolder struct {
	Folder string `json:"folder_id" jsonschema:"Id or name."`
}

type folderDetail struct {
	api.Named
	Space    api.Named   `json:"space,omitzero"`
	Parent   api.ID      `json:"parent_folder_id,omitempty"`
	Lists    []api.Named `json:"lists,omitempty"`
	Archived bool        `json:"archived,omitempty"`
}

func showFolder(f api.Folder, err error) (folderDetail, error) {
	return folderDetail{f.Unescaped(), f.Space.Unescaped(), f.Parent, each(f.Lists, api.Named.Unescaped), f.Archived}, err
}

func folderGet() tool {
	return toolkit.New(toolkit.Spec{
		Name: "clickup_folder_get", Title: "Get a folder", Effect: toolkit.Reads, Description: "A folder and its lists.",
	}, func(ctx context.Context, s *session, in onFolder) (folderDetail, error) {
		id, err := s.placeID(ctx, "folder", in.Folder)
		if err != nil {
			return folderDetail{}, err
		}
		return showFolder(s.api.Folder(ctx, id))
	})
}

func folderCreate() tool {
	type input struct {
		Name   string `json:"name"`
		Space  string `json:"space_id" jsonschema:"Id or name."`
		Parent string `json:"parent_folder_id,omitempty" jsonschema:"Id or name, for a subfolder."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_folder_create", Title: "Create a folder", Effect: toolkit.Adds, Description: "Create a folder in a space.",
	}, func(ctx context.Context, s *session, in input) (folderDetail, error) {
		at, err := s.site(ctx, in.Space, in.Parent, "")
		if err != nil {
			return folderDetail{}, err
		}
		return showFolder(s.api.CreateFolder(ctx, at.space, at.folder, in.Name))
	})
}

func folderUpdate() tool {
	type input struct {
		onFolder
		Name string `json:"name"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_folder_update", Title: "Rename a folder", Effect: toolkit.Changes, Description: "Rename a folder.",
	}, func(ctx context.Context, s *session, in input) (folderDetail, error) {
		id, err := s.placeID(ctx, "folder", in.Folder)
		if err != nil {
			return folderDetail{}, err
		}
		return showFolder(s.api.RenameFolder(ctx, id, in.Name))
	})
}
