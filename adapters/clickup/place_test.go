package clickup_test

import (
	"net/http"
	"strings"
	"testing"
)

func TestMemberList(t *testing.T) {
	r := start(t)
	r.want(r.call("member_list", `{}`), fields{"items.id": "101|102|103|104|105", "items.role": "owner|member|member|admin|guest"})
	r.want(r.call("member_list", `{"query":"SAM S"}`), fields{"items.name": "Sam Sample|Sam Specimen"})
	r.want(r.call("member_list", `{"query":"invited@"}`), fields{"items.id": "105", "items.name": ""})

	bob := r.as("bob")
	bob.fails("member_list", `{}`, "several workspaces", "Globex (id 9002)", "Garden club (id 9003)")
	bob.want(bob.call("member_list", `{"workspace_id":"garden club"}`), fields{"items.id": "201"})
	bob.fails("member_list", `{"workspace_id":"9001"}`, "No workspace matches")
}

func TestWorkspaceOutline(t *testing.T) {
	r := start(t)
	r.want(r.call("workspace_get", `{}`), fields{
		"items.id":   "701|801|901|902|903|702|904|909",
		"items.kind": "space|folder|list|list|list|space|list|list",
		"items.in":   "Engineering|Engineering / Website|Engineering / Website|Engineering|Sales & Marketing|(shared with me)",
	})
	r.want(r.call("workspace_get", `{"spaces_only":true}`), fields{"items.name": "Engineering|Sales & Marketing"})
	r.want(r.call("workspace_get", `{"space_id":"sales & marketing"}`), fields{"items.id": "702|904"})
	r.fails("workspace_get", `{"space_id":"Legal"}`, "No space matches", "Engineering (id 701)")
}

func TestOneClosedSpaceDoesNotBreakTheOutline(t *testing.T) {
	r := start(t)
	r.intercept("GET .*/space/701/", answer(http.StatusUnauthorized, `{"err":"Team not authorized","ECODE":"OAUTH_027"}`))
	r.want(r.call("workspace_get", `{}`), fields{"items.id": "701|702|904|909", "items.no_access": "true"})
}

func TestFolders(t *testing.T) {
	r := start(t)
	r.want(r.call("folder_get", `{"folder_id":"website"}`), fields{"id": "801", "space.name": "Engineering", "lists.name": "Sprint|Backlog"})
	id := r.call("folder_create", `{"space_id":"Engineering","parent_folder_id":"Website","name":"Q&A"}`).get("id")
	r.want(r.call("folder_get", `{"folder_id":%s}`, id), fields{"name": "Q&A", "parent_folder_id": "801"})
	r.want(r.call("folder_update", `{"folder_id":"Website/Q&A","name":"Help"}`), fields{"id": id, "name": "Help"})
	r.call("list_create", `{"folder_id":%q,"name":"Questions"}`, id)
	r.want(r.call("workspace_get", `{"space_id":"701"}`), fields{"items.name": "Engineering|Website|Sprint|Backlog|Help|Questions|Bugs"})

	r.intercept("GET .*/folder/801", answer(http.StatusOK, `{"id":"801","name":"Website","deleted":true}`))
	r.fails("folder_get", `{"folder_id":"801"}`, "has been deleted")
}

func TestLists(t *testing.T) {
	r := start(t)
	r.want(r.call("list_get", `{"list_id":"Bugs","include_tags":true}`), fields{
		"id": "903", "folder": "", "statuses.name": "reported|in progress|fixed", "statuses.type": "open|custom|closed", "tags": "bug|mobile",
	})
	id := r.call("list_create", `{"space_id":"702","name":"R&D","description":"**Ideas**"}`).get("id")
	get := func() doc { return r.call("list_get", `{"list_id":%q}`, id) }
	r.want(get(), fields{"name": "R&D", "description": "**Ideas**", "space.name": "Sales & Marketing"})

	r.call("list_update", `{"list_id":%q,"color":"Red"}`, id)
	r.want(get(), fields{"name": "R&D", "description": "**Ideas**", "color": "red"})
	r.call("list_update", `{"list_id":%q,"name":"Lab","description":" ","color":"none"}`, id)
	r.want(get(), fields{"name": "Lab", "description": "", "color": ""})

	r.refuses("list_update", `{"list_id":"901"}`, "Give a name")
	r.refuses("list_create", `{"name":"A"}`, "exactly one")
	r.refuses("list_create", `{"name":"A","space_id":"701","folder_id":"801"}`, "exactly one")
}

func TestPlacesByName(t *testing.T) {
	r := start(t)
	r.refuses("list_update", `{"list_id":"Backlog","name":"A"}`, "More than one list", "in Engineering / Website, id 902", "id 904")
	r.refuses("list_update", `{"list_id":"Back","name":"A"}`, "No list matches", "Sprint")
	for reference, id := range map[string]string{"Website/Backlog": "902", "sales & marketing / backlog": "904", "Contracts": "909"} {
		r.want(r.call("list_get", `{"list_id":%q}`, reference), fields{"id": id})
	}
	// A list newer than the remembered outline is still found.
	id := r.call("list_create", `{"space_id":"701","name":"Fresh"}`).get("id")
	r.want(r.call("list_get", `{"list_id":"Fresh"}`), fields{"id": id})

	r.intercept("GET .*/team/9001/space", answer(http.StatusOK, `{"spaces":[`+strings.Repeat(`{"id":"701"},`, 15)+`{"id":"702"}]}`))
	r.fails("list_get", `{"list_id":"Elsewhere"}`, "too many spaces")
}

func TestTagCreate(t *testing.T) {
	r := start(t)
	r.call("list_get", `{"list_id":"901","include_tags":true}`)
	r.call("tag_create", `{"space_id":"Engineering","name":"Needs review"}`)
	r.want(r.call("list_get", `{"list_id":"901","include_tags":true}`), fields{"tags": "bug|mobile|needs review"})
	r.refuses("tag_create", `{"space_id":"701","name":"a","color":"red"}`, "six hex digits")
}
