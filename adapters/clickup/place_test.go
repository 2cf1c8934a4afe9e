package clickup_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestMemberList(t *testing.T) {
	r := start(t)
	r.Want(r.Call("member_list", `{}`), fields{"items.id": "101|102|103|104|105", "items.role": "owner|member|member|admin|guest"})
	r.Want(r.Call("member_list", `{"query":"SAM S"}`), fields{"items.name": "Sam Sample|Sam Specimen"})
	r.Want(r.Call("member_list", `{"query":"invited@"}`), fields{"items.id": "105", "items.name": ""})

	bob := r.as("bob")
	bob.Fails("member_list", `{}`, "several workspaces", "Globex (id 9002)", "Garden club (id 9003)")
	bob.Want(bob.Call("member_list", `{"workspace_id":"garden club"}`), fields{"items.id": "201"})
	bob.Fails("member_list", `{"workspace_id":"9001"}`, "No workspace matches")
}

func TestWorkspaceOutline(t *testing.T) {
	r := start(t)
	r.Want(r.Call("workspace_get", `{}`), fields{
		"items.id":   "701|801|901|902|903|702|904|909",
		"items.kind": "space|folder|list|list|list|space|list|list",
		"items.in":   "Engineering|Engineering / Website|Engineering / Website|Engineering|Sales & Marketing|(shared with me)",
	})
	r.Want(r.Call("workspace_get", `{"spaces_only":true}`), fields{"items.name": "Engineering|Sales & Marketing"})
	r.Want(r.Call("workspace_get", `{"space_id":"sales & marketing"}`), fields{"items.id": "702|904"})
	r.Fails("workspace_get", `{"space_id":"Legal"}`, "No space matches", "Engineering (id 701)")
}

func TestOneClosedSpaceDoesNotBreakTheOutline(t *testing.T) {
	r := start(t)
	r.Intercept("GET .*/space/701/", testkit.Answer(http.StatusUnauthorized, `{"err":"Team not authorized","ECODE":"OAUTH_027"}`))
	r.Want(r.Call("workspace_get", `{}`), fields{"items.id": "701|702|904|909", "items.no_access": "true"})
}

func TestFolders(t *testing.T) {
	r := start(t)
	r.Want(r.Call("folder_get", `{"folder_id":"website"}`), fields{"id": "801", "space.name": "Engineering", "lists.name": "Sprint|Backlog"})
	id := r.Call("folder_create", `{"space_id":"Engineering","parent_folder_id":"Website","name":"Q&A"}`).Get("id")
	r.Want(r.Call("folder_get", `{"folder_id":%s}`, id), fields{"name": "Q&A", "parent_folder_id": "801"})
	r.Want(r.Call("folder_update", `{"folder_id":"Website/Q&A","name":"Help"}`), fields{"id": id, "name": "Help"})
	r.Call("list_create", `{"folder_id":%q,"name":"Questions"}`, id)
	r.Want(r.Call("workspace_get", `{"space_id":"701"}`), fields{"items.name": "Engineering|Website|Sprint|Backlog|Help|Questions|Bugs"})

	r.Intercept("GET .*/folder/801", testkit.Answer(http.StatusOK, `{"id":"801","name":"Website","deleted":true}`))
	r.Fails("folder_get", `{"folder_id":"801"}`, "has been deleted")
}

func TestLists(t *testing.T) {
	r := start(t)
	r.Want(r.Call("list_get", `{"list_id":"Bugs","include_tags":true}`), fields{
		"id": "903", "folder": "", "statuses.name": "reported|in progress|fixed", "statuses.type": "open|custom|closed", "tags": "bug|mobile",
	})
	id := r.Call("list_create", `{"space_id":"702","name":"R&D","description":"**Ideas**"}`).Get("id")
	get := func() testkit.Doc { return r.Call("list_get", `{"list_id":%q}`, id) }
	r.Want(get(), fields{"name": "R&D", "description": "**Ideas**", "space.name": "Sales & Marketing"})

	r.Call("list_update", `{"list_id":%q,"color":"Red"}`, id)
	r.Want(get(), fields{"name": "R&D", "description": "**Ideas**", "color": "red"})
	r.Call("list_update", `{"list_id":%q,"name":"Lab","description":" ","color":"none"}`, id)
	r.Want(get(), fields{"name": "Lab", "description": "", "color": ""})

	r.Refuses("list_update", `{"list_id":"901"}`, "Give a name")
	r.Refuses("list_create", `{"name":"A"}`, "exactly one")
	r.Refuses("list_create", `{"name":"A","space_id":"701","folder_id":"801"}`, "exactly one")
}

func TestPlacesByName(t *testing.T) {
	r := start(t)
	r.Refuses("list_update", `{"list_id":"Backlog","name":"A"}`, "More than one list", "in Engineering / Website, id 902", "id 904")
	r.Refuses("list_update", `{"list_id":"Back","name":"A"}`, "No list matches", "Sprint")
	for reference, id := range map[string]string{"Website/Backlog": "902", "sales & marketing / backlog": "904", "Contracts": "909"} {
		r.Want(r.Call("list_get", `{"list_id":%q}`, reference), fields{"id": id})
	}
	// A list newer than the remembered outline is still found.
	id := r.Call("list_create", `{"space_id":"701","name":"Fresh"}`).Get("id")
	r.Want(r.Call("list_get", `{"list_id":"Fresh"}`), fields{"id": id})

	r.Intercept("GET .*/team/9001/space", testkit.Answer(http.StatusOK, `{"spaces":[`+strings.Repeat(`{"id":"701"},`, 15)+`{"id":"702"}]}`))
	r.Fails("list_get", `{"list_id":"Elsewhere"}`, "too many spaces")
}

func TestTagCreate(t *testing.T) {
	r := start(t)
	r.Call("list_get", `{"list_id":"901","include_tags":true}`)
	r.Call("tag_create", `{"space_id":"Engineering","name":"Needs review"}`)
	r.Want(r.Call("list_get", `{"list_id":"901","include_tags":true}`), fields{"tags": "bug|mobile|needs review"})
	r.Refuses("tag_create", `{"space_id":"701","name":"a","color":"red"}`, "six hex digits")
}
