package sandbox

import (
	"encoding/json"
	"fmt"
	"net/http"
)

var notFound = reply{http.StatusNotFound, problem{Err: "Not Found"}}

type document struct {
	id, name  string
	workspace *place
	parent    docParent
	public    bool
	pages     []*page
}

type docParent struct {
	ID   string `json:"id"`
	Type int    `json:"type"`
}

var parentKinds = map[int]string{4: space, 5: folder, 6: list, 12: team}

type page struct {
	id, parent, name, subtitle, content string
	updated                             int64
}

// render gives the workspace as a number, which v2 gives as a string.
func (d *document) render() object {
	return object{"id": d.id, "name": d.name, "workspace_id": json.Number(d.workspace.id), "parent": d.parent, "public": d.public, "deleted": false}
}

func (p *page) render() object {
	return object{"id": p.id, "parent_page_id": orNull(p.parent), "name": p.name, "sub_title": p.subtitle, "content": p.content, "date_updated": p.updated}
}

func (d *document) page(id string) *page {
	return first(d.pages, func(p *page) bool { return p.id == id })
}

func (d *document) outline(parent string) []object {
	return each(where(d.pages, func(p *page) bool { return p.parent == parent }), func(p *page) object {
		return object{"id": p.id, "doc_id": d.id, "name": p.name, "pages": d.outline(p.id)}
	})
}

// onDoc serves a route with a {doc} wildcard.
func onDoc(handle func(*call, *document) any) handler {
	return in(team, func(c *call, workspace *place) any {
		if d := first(c.docs, func(d *document) bool { return d.workspace == workspace && d.id == c.PathValue("doc") }); d != nil {
			return handle(c, d)
		}
		return notFound
	})
}

// onPage serves a route with {doc} and {page} wildcards.
func onPage(handle func(*call, *page) any) handler {
	return onDoc(func(c *call, d *document) any {
		if p := d.page(c.PathValue("page")); p != nil {
			return handle(c, p)
		}
		return notFound
	})
}

func (a *account) nextDocID() string { return fmt.Sprint("8cdoc-", a.nextID()) }

// createDoc adds a blank page unless it is told not to.
func (c *call) createDoc(workspace *place) any {
	in := struct {
		Name, Visibility string
		Parent           docParent
		CreatePage       bool `json:"create_page"`
	}{Parent: docParent{workspace.id, 12}, CreatePage: true}
	if !c.decode(&in) {
		return invalid("Bad Request")
	}
	if c.place(parentKinds[in.Parent.Type], in.Parent.ID).within(team) != workspace {
		return notFound
	}
	d := &document{id: c.nextDocID(), name: in.Name, workspace: workspace, parent: in.Parent, public: in.Visibility == "PUBLIC"}
	if in.CreatePage {
		d.pages = []*page{{id: c.nextDocID(), updated: now()}}
	}
	c.docs = append(c.docs, d)
	return reply{http.StatusCreated, d.render()}
}

type pageInput struct {
	Name, Content string
	Subtitle      string `json:"sub_title"`
	Parent        string `json:"parent_page_id"`
	Mode          string `json:"content_edit_mode"`
}

func (c *call) createPage(d *document) any {
	var in pageInput
	if !c.decode(&in) || in.Parent != "" && d.page(in.Parent) == nil {
		return invalid("Parent page not found")
	}
	p := &page{c.nextDocID(), in.Parent, in.Name, in.Subtitle, in.Content, now()}
	d.pages = append(d.pages, p)
	return reply{http.StatusCreated, p.render()}
}

// updatePage is as harsh as ClickUp's schema allows: it replaces by default, and erases whatever is left out.
func (c *call) updatePage(p *page) any {
	var in pageInput
	if !c.decode(&in) {
		return invalid("Bad Request")
	}
	switch in.Mode {
	case "append":
		in.Content = p.content + in.Content
	case "prepend":
		in.Content += p.content
	}
	p.name, p.subtitle, p.content, p.updated = in.Name, in.Subtitle, in.Content, now()
	return reply{http.StatusOK, nil}
}
