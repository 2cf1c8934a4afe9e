package sandbox

import (
	"fmt"
	"html"
	"slices"
	"strings"
)

func (c *call) listSpaces(workspace *place) any {
	return object{"spaces": each(c.children(workspace, space), func(p *place) object {
		return object{"id": p.id, "name": p.name, "private": false, "statuses": p.renderStatuses(), "archived": false}
	})}
}

func (c *call) listShared(workspace *place) any {
	shared := where(c.shared, func(p *place) bool { return p.within(team) == workspace })
	return object{"shared": object{"tasks": []object{}, "folders": []object{}, "lists": each(shared, (*place).reference)}}
}

// listFolders gives subfolders beside their parents.
func (c *call) listFolders(p *place) any {
	return object{"folders": each(where(c.places, func(f *place) bool { return f.kind == folder && f.within(space) == p }), c.describeFolder)}
}

func (c *call) describeFolder(p *place) object {
	described := object{"id": p.id, "name": p.name, "hidden": false, "space": p.within(space).reference(),
		"task_count": "0", "lists": each(c.children(p, list), c.describeList)}
	if p.parent.kind == folder {
		described["parent_folder"] = p.parent.id
	}
	return described
}

func (c *call) getFolder(p *place) any { return c.describeFolder(p) }

func (c *call) createFolder(parent *place) any {
	var in struct {
		Name   string
		Parent string `json:"parent_folder_id"`
	}
	if !c.decode(&in) || in.Name == "" {
		return invalid("Folder name invalid")
	}
	if in.Parent != "" {
		outer := c.place(folder, in.Parent)
		if outer == nil || outer.within(space) != parent {
			return noAccess
		}
		parent = outer
	}
	return c.describeFolder(c.addPlace(parent, folder, fmt.Sprint(c.nextID()), html.EscapeString(in.Name)))
}

func (c *call) renameFolder(p *place) any {
	var in struct{ Name string }
	if !c.decode(&in) || in.Name == "" {
		return invalid("Folder name invalid")
	}
	p.name = html.EscapeString(in.Name)
	return c.describeFolder(p)
}

func (c *call) listFolderless(p *place) any {
	return object{"lists": each(c.children(p, list), c.describeList)}
}

func (c *call) describeList(p *place) object {
	described := object{"id": p.id, "name": p.name, "content": p.content, "status": nil, "archived": false,
		"task_count": len(where(c.tasks, func(t *task) bool { return t.list == p })),
		"folder":     p.renderFolder(), "space": p.within(space).reference()}
	if p.color != "" {
		described["status"] = object{"status": p.color, "color": "#e50000", "hide_label": true}
	}
	return described
}

func (c *call) getList(p *place) any {
	described := c.describeList(p)
	described["statuses"] = p.renderStatuses()
	return described
}

func (c *call) createList(parent *place) any {
	p := &place{kind: list, id: fmt.Sprint(c.nextID()), parent: parent}
	answer := c.updateList(p)
	if p.name != "" {
		c.places = append(c.places, p)
	}
	return answer
}

// updateList wants the name even when that stays the same.
func (c *call) updateList(p *place) any {
	in := struct {
		Name, Status string
		Markdown     string `json:"markdown_content"`
		Unset        bool   `json:"unset_status"`
	}{Status: p.color, Markdown: p.content}
	if !c.decode(&in) || in.Name == "" {
		return invalid("List name invalid")
	}
	p.name, p.content, p.color = html.EscapeString(in.Name), strings.TrimSpace(in.Markdown), in.Status
	if in.Unset {
		p.color = ""
	}
	return c.getList(p)
}

func (c *call) listSpaceTags(p *place) any {
	return object{"tags": each(p.tags, func(name string) object { return object{"name": name, "tag_fg": "#ffffff", "tag_bg": "#7b68ee"} })}
}

func (c *call) createSpaceTag(p *place) any {
	var in struct{ Tag struct{ Name string } }
	if !c.decode(&in) || in.Tag.Name == "" {
		return invalid("Tag name invalid")
	}
	if name := strings.ToLower(in.Tag.Name); !slices.Contains(p.tags, name) {
		p.tags = append(p.tags, name)
	}
	return object{}
}
