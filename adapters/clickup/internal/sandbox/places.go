package sandbox

const (
	team = "team"
	list = "list"
)

type place struct {
	kind, id, name string
	parent         *place
}

func (a *account) children(parent *place, kind string) []*place {
	return where(a.places, func(p *place) bool { return p.parent == parent && p.kind == kind })
}
