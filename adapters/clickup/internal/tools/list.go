package tools

import (
	"cmp"
	"context"
	"regexp"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type onList struct {
	List string `json:"list_id" jsonschema:"Id or name."`
}

type listDetail struct {
	api.Named
	Space       api.Named    `json:"space,omitzero"`
	Folder      api.Named    `json:"folder,omitzero"`
	Description string       `json:"description,omitempty"`
	Color       string       `json:"color,omitempty"`
	Tasks       api.Int      `json:"task_count,omitempty"`
	Archived    bool         `json:"archived,omitempty"`
	Statuses    []listStatus `json:"statuses,omitempty"`
	Tags        []string     `json:"tags,omitempty"`
}

type listStatus struct {
	Name string `json:"name"`
	Type string `json:"type,omitempty"`
}

func showList(l api.List, err error) (listDetail, error) {
	shown := listDetail{
		Named: l.Unescaped(), Space: l.Space.Unescaped(), Description: l.Content, Color: l.Color.Status, Tasks: l.TaskCount, Archived: l.Archived,
		Statuses: each(l.Statuses, func(s api.Status) listStatus { return listStatus{s.Name, s.Type} }),
	}
	if !l.Folder.Hidden {
		shown.Folder = l.Folder.Unescaped()
	}
	return shown, err
}

func listGet() tool {
	type input struct {
		onList
		Tags bool `json:"include_tags,omitempty" jsonschema:"Also the tags of its space."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_list_get", Title: "Get a list", Effect: toolkit.Reads, Description: "A list's description, location and statuses.",
	}, func(ctx context.Context, s *session, in input) (listDetail, error) {
		id, err := s.placeID(ctx, "list", in.List)
		if err != nil {
			return listDetail{}, err
		}
		list, err := showList(s.api.Fresh().List(ctx, id))
		if err != nil || !in.Tags {
			return list, err
		}
		tags, err := s.api.Fresh().SpaceTags(ctx, list.Space.ID)
		list.Tags = each(tags, func(tag api.SpaceTag) string { return tag.Name })
		return list, err
	})
}

func listCreate() tool {
	type input struct {
		Name        string `json:"name"`
		Space       string `json:"space_id,omitempty" jsonschema:"Id or name."`
		Folder      string `json:"folder_id,omitempty" jsonschema:"Id or name."`
		Description string `json:"description,omitempty" jsonschema:"Markdown."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_list_create", Title: "Create a list", Effect: toolkit.Adds, Description: "Create a list in either a space or a folder.",
	}, func(ctx context.Context, s *session, in input) (listDetail, error) {
		if countGiven(in.Space, in.Folder) != 1 {
			return listDetail{}, invalid("Give exactly one of space_id and folder_id.")
		}
		at, err := s.site(ctx, in.Space, in.Folder, "")
		if err != nil {
			return listDetail{}, err
		}
		return showList(s.api.CreateList(ctx, at.space, at.folder, api.ListChange{Name: in.Name, Markdown: in.Description}))
	})
}

func listUpdate() tool {
	type input struct {
		onList
		Name        string `json:"name,omitempty"`
		Description string `json:"description,omitempty" jsonschema:"Markdown. Replaces the old one; a single space clears it."`
		Color       string `json:"color,omitempty" jsonschema:"One of the workspace's list colors, or none."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_list_update", Title: "Update a list", Effect: toolkit.Changes, Description: "Change a list. What is left out stays.",
	}, func(ctx context.Context, s *session, in input) (listDetail, error) {
		if countGiven(in.Name, in.Color) == 0 && in.Description == "" {
			return listDetail{}, invalid("Give a name, a description or a color.")
		}
		id, err := s.placeID(ctx, "list", in.List)
		if err != nil {
			return listDetail{}, err
		}
		change := api.ListChange{Name: in.Name, Markdown: in.Description, Color: fold(in.Color)}
		if change.NoColor = change.Color == "none"; change.NoColor {
			change.Color = ""
		}
		if blank(in.Name) {
			current, err := s.api.Fresh().List(ctx, id)
			if err != nil {
				return listDetail{}, err
			}
			change.Name = current.Unescaped().Name
		}
		return showList(s.api.UpdateList(ctx, id, change))
	})
}

func tagCreate() tool {
	type input struct {
		Name  string `json:"name"`
		Space string `json:"space_id" jsonschema:"Id or name."`
		Color string `json:"color,omitempty" jsonschema:"Such as #7b68ee."`
	}
	type output struct {
		Created string `json:"created"`
		Space   api.ID `json:"space_id"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_tag_create", Title: "Create a tag", Effect: toolkit.Adds, Description: "Create a tag for the tasks of a space.",
	}, func(ctx context.Context, s *session, in input) (output, error) {
		color := cmp.Or(fold(in.Color), "#7b68ee")
		if !hexColor.MatchString(color) {
			return output{}, invalid("color must be # and six hex digits, such as #7b68ee.")
		}
		space, err := s.placeID(ctx, "space", in.Space)
		if err != nil {
			return output{}, err
		}
		return output{in.Name, space}, s.api.CreateSpaceTag(ctx, space, api.SpaceTag{Name: in.Name, Foreground: "#ffffff", Background: color})
	})
}

var hexColor = regexp.MustCompile(`^#[\da-f]{6}$`)
