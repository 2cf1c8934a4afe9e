package clickup_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const welcomePage = `"doc_id":"8cdoc-1","page_id":"8cdoc-11"`

func TestDocGet(t *testing.T) {
	r := start(t)
	outline := r.Want(r.Call("doc_get", `{"doc_id":"8cdoc-1"}`), fields{"name": "Handbook", "pages.name": "Welcome|Releases", "pages.parent_page_id": "8cdoc-11"})
	r.Want(r.Call("doc_get", `{"doc_id":%q}`, outline.Get("url")), fields{"name": "Handbook"})
	r.Want(r.Call("doc_get", `{"doc_id":"%s/8cdoc-12?block=a"}`, outline.Get("url")), fields{"name": "Releases", "content": "1. Tag\n2. Deploy"})
	r.Fails("doc_get", `{"doc_id":"8cdoc-1","page_id":"8cdoc-99"}`, "Not found")
	r.as("bob").Fails("doc_get", fmt.Sprintf(`{"doc_id":%q}`, outline.Get("url")), "Check the id")
}

func TestDocAndPageCreate(t *testing.T) {
	r := start(t)
	for _, in := range []string{``, `"space_id":"Engineering",`, `"folder_id":"801",`, `"list_id":"901","visibility":"private",`} {
		created := r.Call("doc_create", `{%s"name":"Plan","content":"# Goals"}`, in)
		id, first := created.Get("id"), created.Get("pages.id")
		r.Call("page_create", `{"doc_id":%q,"name":"Risks","parent_page_id":%q}`, id, first)
		r.Want(r.Call("doc_get", `{"doc_id":%q}`, id), fields{"pages.name": "Plan|Risks", "pages.parent_page_id": first})
		r.Want(r.Call("doc_get", `{"doc_id":%q,"page_id":%q}`, id, first), fields{"content": "# Goals"})
	}
	empty := r.Call("doc_create", `{"name":"Empty"}`).Get("id")
	if pages := r.Call("doc_get", `{"doc_id":%q}`, empty).At("pages"); len(pages) != 1 {
		t.Errorf("a new doc has the pages %v", pages)
	}
	r.Refuses("doc_create", `{"name":"A","space_id":"701","list_id":"901"}`, "at most one")

	r.Intercept("POST .*/pages", testkit.Answer(http.StatusBadRequest, `{"status":400,"message":"Too long"}`))
	r.Fails("doc_create", `{"name":"A","content":"B"}`, "was created with the id 8cdoc-", "Too long")
}

func TestPageUpdateReplacesOnlyWhenTold(t *testing.T) {
	r := start(t)
	for _, step := range []struct{ change, name, content string }{
		{`"content":" B"`, "Welcome", "We ship on **Tuesdays**. B"},
		{`"content":"A ","mode":"prepend"`, "Welcome", "A We ship on **Tuesdays**. B"},
		{`"name":"Hello"`, "Hello", "A We ship on **Tuesdays**. B"},
		{`"content":"New","mode":"replace"`, "Hello", "New"},
	} {
		r.Want(r.Call("page_update", `{%s,%s}`, welcomePage, step.change), fields{"name": step.name, "characters": fmt.Sprint(len(step.content))})
		r.Want(r.Call("doc_get", `{%s}`, welcomePage), fields{"name": step.name, "subtitle": "Start here", "content": step.content})
	}
	r.Refuses("page_update", `{`+welcomePage+`,"name":"A","mode":"replace"}`, "Give content")
	r.Refuses("page_update", `{"doc_id":"8cdoc-1","content":"A"}`, "Give page_id")

	r.Intercept("GET .*/pages/", testkit.Answer(http.StatusForbidden, ""), 2)
	r.Want(r.Call("page_update", `{%s,"content":"!"}`, welcomePage), fields{"note": "Updated…"})
	r.Want(r.Call("doc_get", `{%s}`, welcomePage), fields{"content": "New!"})
}

func TestALongPageIsReadInParts(t *testing.T) {
	r := start(t)
	content := strings.Repeat("A \"long\" line, 長い.\n", 10_000)
	r.Call("page_update", `{%s,"mode":"replace","content":%q}`, welcomePage, content)
	var read, cursor, last string
	for more := true; more; more = cursor != "" {
		part := r.Call("doc_get", `{%s,"cursor":%q}`, welcomePage, cursor)
		read, last, cursor = read+part.Get("content"), cursor, part.Get("next_cursor")
	}
	if read != content {
		t.Errorf("read %d bytes of %d", len(read), len(content))
	}
	r.Call("page_update", `{%s,"mode":"prepend","content":"A"}`, welcomePage)
	r.Fails("doc_get", fmt.Sprintf(`{%s,"cursor":%q}`, welcomePage, last), "has changed")
}
