package tools

import (
	"context"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/domain"
)

func workspaceHandle(w api.Workspace) handle { return named(w.Named) }

// workspace resolves an id or a name. A blank reference means the only workspace, if there is only one.
func (s *session) workspace(ctx context.Context, reference string) (api.Workspace, error) {
	return lookUp(s, func(clickup api.Client) (none api.Workspace, _ error) {
		all, err := clickup.Workspaces(ctx)
		switch {
		case err != nil:
			return none, err
		case len(all) == 0:
			return none, domain.ErrDenied.Withf("No workspace was ticked at sign-in. Sign in again and tick one.")
		case !blank(reference):
			return pick("workspace", reference, all, workspaceHandle)
		case len(all) > 1:
			return none, invalid("There are several workspaces, so give workspace_id: %s.", candidates(all, workspaceHandle))
		}
		return all[0], nil
	})
}

func personHandle(u api.User) handle {
	firstName, _, _ := strings.Cut(u.Username, " ")
	return handle{id: u.ID, name: u.Label(), aliases: []string{u.Email, firstName}, note: u.Email}
}

// person resolves "me", an id, an email address, a name or a first name among the members of a
// workspace, or of every workspace if none is given. Even an id is checked, since ClickUp ignores a wrong one.
func (s *session) person(ctx context.Context, workspace api.ID, reference string) (api.User, error) {
	reference = strings.TrimPrefix(strings.TrimSpace(reference), "@")
	if strings.EqualFold(reference, "me") {
		return s.api.User(ctx)
	}
	return lookUp(s, func(clickup api.Client) (api.User, error) {
		workspaces, err := clickup.Workspaces(ctx)
		if err != nil {
			return api.User{}, err
		}
		return pick("person", reference, membersOf(workspaces, workspace), personHandle)
	})
}

// people is [session.person] for several references.
func (s *session) people(ctx context.Context, workspace api.ID, references []string) ([]api.ID, error) {
	return tryEach(references, func(reference string) (api.ID, error) {
		user, err := s.person(ctx, workspace, reference)
		return user.ID, err
	})
}

func membersOf(workspaces []api.Workspace, only api.ID) (members []api.User) {
	seen := map[api.ID]bool{}
	for _, workspace := range workspaces {
		for _, member := range workspace.Members {
			if (only == "" || only == workspace.ID) && !seen[member.User.ID] {
				seen[member.User.ID] = true
				members = append(members, member.User)
			}
		}
	}
	return members
}
