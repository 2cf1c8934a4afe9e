package clickup_test

import (
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestCommentsAreMarkdownBothWays(t *testing.T) {
	r := start(t)
	const text = "## Findings\n\n@[Dana Demo], it is **not** the `cache`:\n- [x] [checked](https://example.com/a)\n- [ ] open\n\n```go\nx := 1\n```"
	requests := r.During(func() {
		r.Call("comment_create", `{"task_id":"DEV-1","text":%q,"assignee":"me"}`, strings.Replace(text, "Dana Demo", "dana", 1))
	})
	if sent := string(requests[len(requests)-1].Body); strings.Contains(sent, "**") || !strings.Contains(sent, `"user":{"id":104}`) {
		t.Errorf("ClickUp was sent %s", sent)
	}
	r.Want(r.Call("comment_list", `{"task_id":"86a0001"}`), fields{
		"items.text": text + "|It happens **only** in landscape.", "items.author": "Alice Archer|Dana Demo", "items.assignee": "Alice Archer",
	})
	r.Refuses("comment_create", `{"task_id":"86a0001","text":"Hi @[Sam]"}`, "More than one person", "Sam Sample", "Sam Specimen")
}

func TestCommentsOnEverySubject(t *testing.T) {
	r := start(t)
	for _, on := range []string{`"task_id":"https://app.clickup.com/t/86a0002"`, `"list_id":"Sprint"`, `"view_id":"8cview-1"`, `"comment_id":5001`} {
		created := r.Call("comment_create", `{%s,"text":"Noted <b>"}`, on)
		r.Want(r.Call("comment_list", `{%s}`, on), fields{"items.id": created.Get("id"), "items.date": created.Get("date"), "items.text": "Noted <b>"})
	}
	r.Want(r.Call("comment_list", `{"task_id":"86a0001"}`), fields{"items.replies": "1"})
	r.Refuses("comment_create", `{"text":"A"}`, "exactly one")
	r.Refuses("comment_create", `{"task_id":"86a0001","list_id":"901","text":"A"}`, "exactly one")
	r.Refuses("comment_create", `{"task_id":"86a0001","text":" \n"}`, "blank")
	r.Refuses("comment_create", `{"view_id":"8cview-1","text":"A","assignee":"me"}`, "clickup_comment_update")
}

func TestCommentUpdateAndDelete(t *testing.T) {
	r := start(t)
	list := func() testkit.Doc { return r.Call("comment_list", `{"task_id":"86a0001"}`) }
	r.Call("comment_update", `{"comment_id":"5001","resolved":true,"assignee":"sam.sample@acme.example"}`)
	r.Want(list(), fields{"items.text": "It happens **only** in landscape.", "items.resolved": "true", "items.assignee": "Sam Sample"})
	r.Call("comment_update", `{"comment_id":"5001","text":"*Fixed*"}`)
	r.Want(list(), fields{"items.text": "*Fixed*", "items.resolved": "true", "items.assignee": "Sam Sample"})
	r.Call("comment_update", `{"comment_id":"5001","resolved":false,"text":" "}`)
	r.Want(list(), fields{"items.text": "*Fixed*", "items.resolved": ""})
	r.Refuses("comment_update", `{"comment_id":"5001"}`, "Give text")

	r.Want(r.Call("comment_delete", `{"comment_id":"5001"}`), fields{"deleted": "5001"})
	r.Want(list(), fields{"items": ""})
	r.Fails("comment_delete", `{"comment_id":"5001"}`, "Not found")
}
