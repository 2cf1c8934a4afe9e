package sandbox

import "strings"

// The kinds of place, from the top down.
const (
	team   = "team"
	space  = "space"
	folder = "folder"
	list   = "list"
)

type place struct {
	kind, id, name string
	parent         *place
	// statuses, when nil, are those of the parent. The first is open and the last is closed.
	statuses []string
	// tags belong to a space.
	tags []string
	// content and color belong to a list.
	content, color string
}

func (a *account) addPlace(parent *place, kind, id, name string) *place {
	p := &place{kind: kind, id: id, name: name, parent: parent}
	a.places = append(a.places, p)
	return p
}

// place returns nil if there is no such place.
func (a *account) place(kind, id string) *place {
	return first(a.places, func(p *place) bool { return p.kind == kind && p.id == id })
}

func (a *account) children(parent *place, kind string) []*place {
	return where(a.places, func(p *place) bool { return p.parent == parent && p.kind == kind })
}

// in serves a route with a wildcard named for a kind of place, such as {list}.
func in(kind string, handle func(*call, *place) any) handler {
	return func(c *call) any {
		if p := c.place(kind, c.PathValue(kind)); p != nil {
			return handle(c, p)
		}
		return noAccess
	}
}

// within returns the nearest place of a kind, counting this one, or nil.
func (p *place) within(kind string) *place {
	for p != nil && p.kind != kind {
		p = p.parent
	}
	return p
}

func (p *place) reference() object { return object{"id": p.id, "name": p.name, "access": true} }

// renderFolder gives a list's folder. One that has none still has a hidden one.
func (p *place) renderFolder() object {
	if f := p.within(folder); f != nil {
		return object{"id": f.id, "name": f.name, "hidden": false, "access": true}
	}
	return object{"id": "7" + p.id, "name": "hidden", "hidden": true, "access": true}
}

// workflow returns the place that defines this one's statuses.
func (p *place) workflow() *place {
	for p.statuses == nil && p.parent != nil {
		p = p.parent
	}
	return p
}

func (p *place) statusID(name string) string {
	return "sc" + p.workflow().id + "_" + strings.ReplaceAll(name, " ", "")
}

func (p *place) renderStatuses() []object {
	names := p.workflow().statuses
	rendered := make([]object, len(names))
	for i, name := range names {
		rendered[i] = object{"id": p.statusID(name), "status": name, "color": "#87909e", "orderindex": i, "type": "custom"}
	}
	if len(names) > 0 {
		rendered[0]["type"], rendered[len(names)-1]["type"] = "open", "closed"
	}
	return rendered
}
