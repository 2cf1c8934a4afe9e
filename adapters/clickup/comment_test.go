package clickup_test

import (
	"strings"
	"testing"
)

func TestCommentsAreMarkdownBothWays(t *testing.T) {
	r := start(t)
	const text = "## Findings\n\n@[Dana Demo], it is **not** the `cache`:\n- [x] [checked](https://example.com/a)\n- [ ] open\n\n```go\nx := 1\n```"
	requests := r.during(func() {
		r.call("comment_create", `{"task_id":"DEV-1","text":%q,"assignee":"me"}`, strings.Replace(text, "Dana Demo", "dana", 1))
	})
	if sent := string(requests[len(requests)-1].Body); strings.Contains(sent, "**") || !strings.Contains(sent, `"user":{"id":104}`) {
		t.Errorf("ClickUp was sent %s", sent)
	}
	r.want(r.call("comment_list", `{"task_id":"86a0001"}`), fields{
		"items.text": text + "|It happens **only** in landscape.", "items.author": "Alice Archer|Dana Demo", "items.assignee": "Alice Archer",
	})
	r.refuses("comment_create", `{"task_id":"86a0001","text":"Hi @[Sam]"}`, "More than one person", "Sam Sample", "Sam Specimen")
}

func TestCommentsOnEverySubject(t *testing.T) {
	r := start(t)
	for _, on := range []string{`"task_id":"https://app.clickup.com/t/86a0002"`, `"list_id":"Sprint"`, `"view_id":"8cview-1"`, `"comment_id":5001`} {
		created := r.call("comment_create", `{%s,"text":"Noted <b>"}`, on)
		r.want(r.call("comment_list", `{%s}`, on), fields{"items.id": created.get("id"), "items.date": created.get("date"), "items.text": "Noted <b>"})
	}
	r.want(r.call("comment_list", `{"task_id":"86a0001"}`), fields{"items.replies": "1"})
	r.refuses("comment_create", `{"text":"A"}`, "exactly one")
	r.refuses("comment_create", `{"task_id":"86a0001","list_id":"901","text":"A"}`, "exactly one")
	r.refuses("comment_create", `{"task_id":"86a0001","text":" \n"}`, "blank")
	r.refuses("comment_create", `{"view_id":"8cview-1","text":"A","assignee":"me"}`, "clickup_comment_update")
}

func TestCommentUpdateAndDelete(t *testing.T) {
	r := start(t)
	list := func() doc { return r.call("comment_list", `{"task_id":"86a0001"}`) }
	r.call("comment_update", `{"comment_id":"5001","resolved":true,"assignee":"sam.sample@acme.example"}`)
	r.want(list(), fields{"items.text": "It happens **only** in landscape.", "items.resolved": "true", "items.assignee": "Sam Sample"})
	r.call("comment_update", `{"comment_id":"5001","text":"*Fixed*"}`)
	r.want(list(), fields{"items.text": "*Fixed*", "items.resolved": "true", "items.assignee": "Sam Sample"})
	r.call("comment_update", `{"comment_id":"5001","resolved":false,"text":" "}`)
	r.want(list(), fields{"items.text": "*Fixed*", "items.resolved": ""})
	r.refuses("comment_update", `{"comment_id":"5001"}`, "Give text")

	r.want(r.call("comment_delete", `{"comment_id":"5001"}`), fields{"deleted": "5001"})
	r.want(list(), fields{"items": ""})
	r.fails("comment_delete", `{"comment_id":"5001"}`, "Not found")
}
