package clickup_test

import (
	"slices"
	"strings"
	"testing"
)

// pageThrough follows a list's cursors to the end, and returns the ids. It calls between with each page's.
func (r *rig) pageThrough(tool, arguments string, limit int, between func(ids []string)) (ids []string) {
	r.T.Helper()
	for cursor, more := "", true; more; more = cursor != "" {
		page := r.Call(tool, `{%s"limit":%d,"cursor":%q}`, arguments, limit, cursor)
		shown := page.At("items.id")
		if ids, cursor = append(ids, shown...), page.Get("next_cursor"); len(shown) > limit || len(ids) > 1000 {
			r.T.Fatalf("%s gave %d items for a limit of %d, and %d in all", tool, len(shown), limit, len(ids))
		}
		between(shown)
	}
	return ids
}

// createMany creates items, and returns their ids with the newest first.
func (r *rig) createMany(n int, tool, arguments string) (ids []string) {
	for range n {
		ids = slices.Insert(ids, 0, r.Call(tool, "%s", arguments).Get("id"))
	}
	return ids
}

func TestTeamworkListsPageExactly(t *testing.T) {
	r := start(t)
	replies := r.createMany(27, "comment_create", `{"comment_id":"5001","text":"A"}`)
	slices.Reverse(replies)
	for _, list := range []struct {
		tool, arguments string
		want            []string
	}{
		{"member_list", ``, strings.Fields("101 102 103 104 105")},
		{"workspace_get", ``, strings.Fields("701 801 901 902 903 702 904 909")},
		{"channel_list", ``, strings.Fields("6-901-8 6-902-8")},
		{"comment_list", `"task_id":"86a0002",`, r.createMany(50, "comment_create", `{"task_id":"86a0002","text":"A"}`)},
		{"comment_list", `"comment_id":"5001",`, replies},
		{"time_list", `"until":"2024-03-05",`, r.createMany(27, "time_create", `{"start":"2024-03-05","duration":"1h"}`)},
		{"message_list", `"channel_id":"6-902-8",`, r.createMany(103, "message_send", `{"channel_id":"6-902-8","text":"A"}`)},
	} {
		for _, limit := range []int{1, 2, 5, 24, 25, 26, 100} {
			if got := r.pageThrough(list.tool, list.arguments, limit, func([]string) {}); !slices.Equal(got, list.want) {
				t.Errorf("%s {%s} by %d gave %v, want %v", list.tool, list.arguments, limit, got, list.want)
			}
		}
	}
}

func TestCommentsPageExactlyWhileTheyChange(t *testing.T) {
	r := start(t)
	const comment = `{"list_id":"901","text":"A"}`
	want := r.createMany(60, "comment_create", comment)
	got := r.pageThrough("comment_list", `"list_id":"901",`, 7, func(shown []string) {
		r.Call("comment_delete", `{"comment_id":%q}`, shown[len(shown)-1])
		r.createMany(12, "comment_create", comment)
	})
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLongMessagesMakeShortPages(t *testing.T) {
	r := start(t)
	want := r.createMany(5, "message_send", `{"channel_id":"6-902-8","text":"`+strings.Repeat("a", 39_000)+`"}`)
	if got := r.pageThrough("message_list", `"channel_id":"6-902-8",`, 100, func([]string) {}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPlainTeamworkCallsCostOneRequest(t *testing.T) {
	r := start(t)
	for tool, arguments := range map[string]string{
		"folder_get": `{"folder_id":"801"}`, "folder_create": `{"space_id":"701","name":"A"}`, "tag_create": `{"space_id":"701","name":"a"}`,
		"list_get": `{"list_id":"901"}`, "list_create": `{"folder_id":"801","name":"A"}`,
		"comment_list": `{"task_id":"86a0001"}`, "comment_create": `{"task_id":"86a0001","text":"*A*"}`,
		"time_list": `{}`, "time_create": `{"task_id":"86a0001","duration":"1h"}`, "timer_start": `{}`,
		"doc_get": `{` + welcomePage + `}`, "doc_create": `{"name":"A"}`, "page_create": `{"doc_id":"8cdoc-1","name":"A"}`,
		"message_list": `{"channel_id":"6-901-8"}`, "message_send": `{"channel_id":"6-901-8","text":"A"}`,
	} {
		if requests := r.During(func() { r.Call(tool, "%s", arguments) }); len(requests) != 1 {
			t.Errorf("%s made %d requests", tool, len(requests))
		}
	}
}
