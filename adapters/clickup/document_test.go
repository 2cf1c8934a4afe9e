package clickup_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
)

const welcomePage = `"doc_id":"8cdoc-1","page_id":"8cdoc-11"`

func TestDocGet(t *testing.T) {
	r := start(t)
	outline := r.want(r.call("doc_get", `{"doc_id":"8cdoc-1"}`), fields{"name": "Handbook", "pages.name": "Welcome|Releases", "pages.parent_page_id": "8cdoc-11"})
	r.want(r.call("doc_get", `{"doc_id":%q}`, outline.get("url")), fields{"name": "Handbook"})
	r.want(r.call("doc_get", `{"doc_id":"%s/8cdoc-12?block=a"}`, outline.get("url")), fields{"name": "Releases", "content": "1. Tag\n2. Deploy"})
	r.fails("doc_get", `{"doc_id":"8cdoc-1","page_id":"8cdoc-99"}`, "Not found")
	r.as("bob").fails("doc_get", fmt.Sprintf(`{"doc_id":%q}`, outline.get("url")), "Check the id")
}

func TestDocAndPageCreate(t *testing.T) {
	r := start(t)
	for _, in := range []string{``, `"space_id":"Engineering",`, `"folder_id":"801",`, `"list_id":"901","visibility":"private",`} {
		created := r.call("doc_create", `{%s"name":"Plan","content":"# Goals"}`, in)
		id, first := created.get("id"), created.get("pages.id")
		r.call("page_create", `{"doc_id":%q,"name":"Risks","parent_page_id":%q}`, id, first)
		r.want(r.call("doc_get", `{"doc_id":%q}`, id), fields{"pages.name": "Plan|Risks", "pages.parent_page_id": first})
		r.want(r.call("doc_get", `{"doc_id":%q,"page_id":%q}`, id, first), fields{"content": "# Goals"})
	}
	empty := r.call("doc_create", `{"name":"Empty"}`).get("id")
	if pages := r.call("doc_get", `{"doc_id":%q}`, empty).at("pages"); len(pages) != 1 {
		t.Errorf("a new doc has the pages %v", pages)
	}
	r.refuses("doc_create", `{"name":"A","space_id":"701","list_id":"901"}`, "at most one")

	r.intercept("POST .*/pages", answer(http.StatusBadRequest, `{"status":400,"message":"Too long"}`))
	r.fails("doc_create", `{"name":"A","content":"B"}`, "was created with the id 8cdoc-", "Too long")
}

func TestPageUpdateReplacesOnlyWhenTold(t *testing.T) {
	r := start(t)
	for _, step := range []struct{ change, name, content string }{
		{`"content":" B"`, "Welcome", "We ship on **Tuesdays**. B"},
		{`"content":"A ","mode":"prepend"`, "Welcome", "A We ship on **Tuesdays**. B"},
		{`"name":"Hello"`, "Hello", "A We ship on **Tuesdays**. B"},
		{`"content":"New","mode":"replace"`, "Hello", "New"},
	} {
		r.want(r.call("page_update", `{%s,%s}`, welcomePage, step.change), fields{"name": step.name, "characters": fmt.Sprint(len(step.content))})
		r.want(r.call("doc_get", `{%s}`, welcomePage), fields{"name": step.name, "subtitle": "Start here", "content": step.content})
	}
	r.refuses("page_update", `{`+welcomePage+`,"name":"A","mode":"replace"}`, "Give content")
	r.refuses("page_update", `{"doc_id":"8cdoc-1","content":"A"}`, "Give page_id")

	r.intercept("GET .*/pages/", answer(http.StatusForbidden, ""), 2)
	r.want(r.call("page_update", `{%s,"content":"!"}`, welcomePage), fields{"note": "Updated…"})
	r.want(r.call("doc_get", `{%s}`, welcomePage), fields{"content": "New!"})
}

func TestALongPageIsReadInParts(t *testing.T) {
	r := start(t)
	content := strings.Repeat("A \"long\" line, 長い.\n", 10_000)
	r.call("page_update", `{%s,"mode":"replace","content":%q}`, welcomePage, content)
	var read, cursor, last string
	for more := true; more; more = cursor != "" {
		part := r.call("doc_get", `{%s,"cursor":%q}`, welcomePage, cursor)
		read, last, cursor = read+part.get("content"), cursor, part.get("next_cursor")
	}
	if read != content {
		t.Errorf("read %d bytes of %d", len(read), len(content))
	}
	r.call("page_update", `{%s,"mode":"prepend","content":"A"}`, welcomePage)
	r.fails("doc_get", fmt.Sprintf(`{%s,"cursor":%q}`, welcomePage, last), "has changed")
}
