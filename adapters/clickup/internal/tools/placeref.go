package tools

import (
	"context"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
)

// maxSpacesSearched keeps the search for a name, at two requests a space, well within a minute's allowance.
const maxSpacesSearched = 15

func placeHandle(p api.Place) handle {
	h := handle{id: p.ID, name: p.Name}
	if p.In == "" {
		return h
	}
	h.note = "in " + p.In
	names := append(strings.Split(p.In, " / "), p.Name)
	for i := range len(names) - 1 {
		h.aliases = append(h.aliases, strings.Join(names[i:], "/"), strings.Join(names[i:], " / "))
	}
	return h
}

// placeID resolves a "space", "folder" or "list" by its id, its name, or a path such as "Website/Backlog".
// An id costs no request, and a blank reference gives none.
func (s *session) placeID(ctx context.Context, kind, reference string) (api.ID, error) {
	if id := asID(reference); id == "" || id.Numeric() {
		return id, nil
	}
	return lookUp(s, func(clickup api.Client) (api.ID, error) {
		places, err := placesOfKind(ctx, clickup, kind)
		if err != nil {
			return "", err
		}
		found, err := pick(kind, reference, places, placeHandle)
		return found.ID, err
	})
}

func placesOfKind(ctx context.Context, clickup api.Client, kind string) (places []api.Place, _ error) {
	workspaces, err := clickup.Workspaces(ctx)
	if err != nil {
		return nil, err
	}
	seen, searched := map[api.ID]bool{}, 0
	for _, workspace := range workspaces {
		spaces, err := clickup.Spaces(ctx, workspace.ID)
		if err != nil {
			return nil, err
		}
		found := each(spaces, api.SpacePlace)
		if kind != "space" {
			if searched += len(spaces); searched > maxSpacesSearched {
				return nil, invalid("There are too many spaces to look for a %s by name. Give its id, which clickup_workspace_get shows.", kind)
			}
			if found, _, err = clickup.Hierarchy(workspace.ID).Read(ctx, len(spaces)+1); err != nil {
				return nil, err
			}
		}
		for _, place := range found {
			if place.Kind == kind && !seen[place.ID] {
				seen[place.ID], places = true, append(places, place)
			}
		}
	}
	return places, nil
}

// site holds whichever of a space, a folder and a list were given.
type site struct{ space, folder, list api.ID }

func (s *session) site(ctx context.Context, space, folder, list string) (at site, err error) {
	if at.space, err = s.placeID(ctx, "space", space); err != nil {
		return at, err
	}
	if at.folder, err = s.placeID(ctx, "folder", folder); err != nil {
		return at, err
	}
	at.list, err = s.placeID(ctx, "list", list)
	return at, err
}
