package api

import (
	"context"
	"errors"
	"html"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

// Place is a space, a folder or a list, as a line of a workspace's outline.
type Place struct {
	Kind string `json:"kind"`
	Named
	// In is the names of the places around it, outermost first.
	In string `json:"in,omitempty"`
	// Closed marks a space whose contents ClickUp would not show.
	Closed bool `json:"no_access,omitempty"`
}

// Key tells a place from the others. One that was shared may also be in its space.
func (p Place) Key() string {
	if strings.HasPrefix(p.In, sharedWithMe) {
		return "shared " + p.Kind + string(p.ID)
	}
	return p.Kind + string(p.ID)
}

const sharedWithMe = "(shared with me)"

// Unescaped undoes the HTML escapes that ClickUp leaves in the names of some places.
func (n Named) Unescaped() Named { return Named{n.ID, html.UnescapeString(n.Name)} }

func newPlace(kind string, n Named, in string) Place {
	return Place{Kind: kind, Named: n.Unescaped(), In: in}
}

// SpacePlace returns the line for a space.
func SpacePlace(space Named) Place { return newPlace("space", space, "") }

func (p Place) path() string {
	if p.In == "" {
		return p.Name
	}
	return p.In + " / " + p.Name
}

// Hierarchy lists a workspace's places from the top down. Each page is one space, and costs two
// requests. The last holds what was shared with the person one item at a time.
func (c Client) Hierarchy(workspace ID) Pages[Place] {
	return Pages[Place]{Query: "hierarchy " + string(workspace), Fetch: func(ctx context.Context, token string) ([]Place, string, error) {
		spaces, err := c.Spaces(ctx, workspace)
		if err != nil {
			return nil, "", err
		}
		if token == sharedWithMe || len(spaces) == 0 {
			places, err := c.shared(ctx, workspace)
			return places, "", err
		}
		i := slices.IndexFunc(spaces, func(space Named) bool { return token == "" || token == string(space.ID) })
		if i < 0 {
			return nil, "", domain.ErrConflict.Withf("The space that this cursor was in is gone. Start again without it.")
		}
		next := sharedWithMe
		if i+1 < len(spaces) {
			next = string(spaces[i+1].ID)
		}
		places, err := c.SpaceOutline(ctx, spaces[i])
		return places, next, err
	}}
}

// SpaceOutline returns a space, then everything in it.
func (c Client) SpaceOutline(ctx context.Context, space Named) ([]Place, error) {
	top := SpacePlace(space)
	var inside contents
	for _, template := range []string{"/v2/space/{space_id}/folder", "/v2/space/{space_id}/list"} {
		part, err := lookup[contents](ctx, c, at(template, space.ID), briefly)
		if top.Closed = refused(err); top.Closed {
			break
		}
		if err != nil {
			return nil, err
		}
		inside.Folders, inside.Lists = append(inside.Folders, part.Folders...), append(inside.Lists, part.Lists...)
	}
	return append([]Place{top}, inside.outline(top.Name)...), nil
}

// refused reports whether ClickUp would not show something. A person who can see a list may not see its space.
func refused(err error) bool {
	return errors.Is(err, domain.ErrNotFound) || errors.Is(err, domain.ErrDenied)
}

func (c Client) shared(ctx context.Context, workspace ID) ([]Place, error) {
	reply, err := lookup[struct{ Shared contents }](ctx, c, at("/v2/team/{workspace_id}/shared", workspace), briefly)
	return reply.Shared.outline(sharedWithMe), err
}

type contents struct {
	Folders list[Folder]
	Lists   list[Named]
}

func (c contents) outline(in string) (places []Place) {
	var add func(f Folder, in string)
	seen := map[ID]bool{}
	add = func(f Folder, in string) {
		if seen[f.ID] {
			return
		}
		seen[f.ID] = true
		folder := newPlace("folder", f.Named, in)
		places = append(places, folder)
		for _, l := range f.Lists {
			places = append(places, newPlace("list", l, folder.path()))
		}
		for _, child := range c.Folders {
			if child.Parent == f.ID {
				add(child, folder.path())
			}
		}
	}
	for _, f := range c.Folders {
		if !slices.ContainsFunc(c.Folders, func(parent Folder) bool { return parent.ID == f.Parent }) {
			add(f, in)
		}
	}
	for _, l := range c.Lists {
		places = append(places, newPlace("list", l, in))
	}
	return places
}

// Read returns the items of a list's first pages, and whether that is all of them.
func (p Pages[T]) Read(ctx context.Context, maxPages int) (all []T, complete bool, _ error) {
	var token string
	for range maxPages {
		items, next, err := p.Fetch(ctx, token)
		if all, token = append(all, items...), next; err != nil || next == "" {
			return all, err == nil, err
		}
	}
	return all, false, nil
}
