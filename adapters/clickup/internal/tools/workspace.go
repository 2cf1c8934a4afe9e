package tools

import (
	"cmp"
	"context"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

type member struct {
	api.Named
	Email string `json:"email,omitempty"`
	Role  string `json:"role,omitempty"`
}

func memberList() tool {
	type input struct {
		Query string `json:"query,omitempty" jsonschema:"Part of a name or email."`
		inWorkspace
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_member_list", Title: "List members", Effect: toolkit.Reads,
		Description: "The people in a workspace. Other tools take names and emails directly.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[member], _ error) {
		workspace, err := s.workspace(ctx, in.Workspace)
		if err != nil {
			return none, err
		}
		var members []member
		for _, m := range workspace.Members {
			if strings.Contains(fold(m.User.Username+" "+m.User.Email), fold(in.Query)) {
				members = append(members, member{api.Named{ID: m.User.ID, Name: m.User.Username}, m.User.Email, m.User.Role})
			}
		}
		return asTheyAre(api.Whole("members "+string(workspace.ID)+" "+in.Query, members)).Page(ctx, in.Cursor, in.limit())
	})
}

// asTheyAre pages through items that need no reshaping.
func asTheyAre[T pager.Keyed](list api.Pages[T]) pager.Source[T, T] {
	return pager.Of(list, func(item T) T { return item })
}

func workspaceGet() tool {
	type input struct {
		Space      string `json:"space_id,omitempty" jsonschema:"Id or name, to outline only that space."`
		SpacesOnly bool   `json:"spaces_only,omitempty"`
		inWorkspace
		paging
	}
	outline := func(ctx context.Context, s *session, in input) (none api.Pages[api.Place], _ error) {
		workspace, err := s.workspace(ctx, in.Workspace)
		if err != nil || blank(in.Space) && !in.SpacesOnly {
			return s.api.Hierarchy(workspace.ID), err
		}
		spaces, err := s.api.Spaces(ctx, workspace.ID)
		if err != nil || blank(in.Space) {
			return api.Whole("spaces "+string(workspace.ID), each(spaces, api.SpacePlace)), err
		}
		space, err := pick("space", in.Space, spaces, named)
		if err != nil {
			return none, err
		}
		places, err := s.api.SpaceOutline(ctx, space)
		return api.Whole("space "+string(space.ID), places), err
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_workspace_get", Title: "Outline a workspace", Effect: toolkit.Reads,
		Description: "The spaces, folders and lists, with their ids, from the top down. 100 at a time by default.",
	}, func(ctx context.Context, s *session, in input) (none pager.Page[api.Place], _ error) {
		if blank(in.Cursor) {
			s.api = s.api.Fresh()
		}
		places, err := outline(ctx, s, in)
		if err != nil {
			return none, err
		}
		return asTheyAre(places).Page(ctx, in.Cursor, cmp.Or(in.Limit, 100))
	})
}
