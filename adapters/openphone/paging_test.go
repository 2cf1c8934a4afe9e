package openphone_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"
)

// walk follows a list's cursors, and returns a field of every item. between runs after each page.
func (r *rig) walk(tool, filters, field string, limit int, between func()) (all []string) {
	r.T.Helper()
	for cursor := ""; ; between() {
		page := r.Call(tool, `{%s"limit":%d,"cursor":%q}`, filters, limit, cursor)
		values := page.At("items." + field)
		if len(values) > limit || len(all) > 2000 {
			r.T.Fatalf("%s gave %d items for a limit of %d, after %d", tool, len(values), limit, len(all))
		}
		if tool == "message_list" && strings.Contains(filters, "participant") {
			slices.Reverse(values)
		}
		if all, cursor = append(all, values...), page.Get("next_cursor"); cursor == "" {
			return all
		}
	}
}

func TestEveryListPagesWithoutSkippingOrRepeating(t *testing.T) {
	r := start(t)
	const n = 57
	ids := map[string][]string{}
	var call *sandbox.Call
	r.alice(func(w *sandbox.Workspace) {
		*w = sandbox.Workspace{ID: w.ID, Keys: w.Keys, BusinessPlan: true}
		oldestFirst := func(list, id string) { ids[list] = append(ids[list], id) }
		newestFirst := func(list, id string) { ids[list] = slices.Insert(ids[list], 0, id) }
		for i := range n {
			at := time.Date(2026, 1, 1, 0, i, 0, 0, time.UTC)
			w.Users = append(w.Users, &sandbox.User{ID: fmt.Sprint("US", i)})
			w.Numbers = append(w.Numbers, &sandbox.Number{ID: fmt.Sprint("PN", i), PhoneNumber: support})
			call = w.AddCall(w.Numbers[i], customer, "incoming", "completed", at)
			if i%3 == 0 {
				w.AddIncoming(w.Numbers[i], customer, "In", at)
			} else {
				w.AddOutgoing(w.Numbers[i], []string{customer}, "Out", at)
			}
			oldestFirst("users", w.Users[i].ID)
			oldestFirst("numbers", w.Numbers[i].ID)
			oldestFirst("contacts", w.AddContact(&sandbox.Contact{FirstName: "Match"}).ID)
			newestFirst("calls", call.ID)
			newestFirst("messages", w.Messages[i].ID)
			newestFirst("conversations", w.Conversations[i].ID)
			newestFirst("tasks", w.AddTask(&sandbox.Task{}).ID)
		}
		for i := range n {
			w.AddRecording(call, fmt.Sprint(i, "a"), fmt.Sprint(i, "b"))
			oldestFirst("recordings", call.Recordings[i].ID)
			ids["lines"] = append(ids["lines"], call.Recordings[i].Dialogue...)
		}
	})
	ofCall, withCustomer := `"call_id":"`+call.ID+`",`, `"participant":"`+customer+`",`
	for _, c := range []struct{ tool, filters, field, list string }{
		{"user_list", "", "id", "users"},
		{"number_list", "", "id", "numbers"},
		{"conversation_list", "", "id", "conversations"},
		{"conversation_list", withCustomer, "id", "conversations"},
		{"message_list", "", "id", "messages"},
		{"message_list", withCustomer, "id", "messages"},
		{"call_list", "", "id", "calls"},
		{"recording_list", ofCall, "id", "recordings"},
		{"transcript_get", ofCall, "text", "lines"},
		{"contact_list", "", "id", "contacts"},
		{"contact_list", `"query":"match",`, "id", "contacts"},
		{"task_list", "", "id", "tasks"},
	} {
		for _, limit := range []int{1, 7, 50, 51, n, 100} {
			if got := r.walk(c.tool, c.filters, c.field, limit, func() {}); !slices.Equal(got, ids[c.list]) {
				t.Errorf("%s {%s} at limit %d:\n got %v\nwant %v", c.tool, c.filters, limit, got, ids[c.list])
			}
		}
	}
}

func TestLongThreadFitsAndSurvivesNewTexts(t *testing.T) {
	r := start(t)
	const other = "+16465550199"
	var want []string
	r.alice(func(w *sandbox.Workspace) {
		for range 60 {
			want = slices.Insert(want, 0, w.AddIncoming(w.Numbers[0], other, strings.Repeat("🙂", 1600), time.Now().Add(-time.Hour)).ID)
		}
	})
	got := r.walk("message_list", `"participant":"`+other+`",`, "id", 100, func() {
		r.alice(func(w *sandbox.Workspace) {
			for range 30 {
				w.AddIncoming(w.Numbers[0], other, "New", time.Now())
				w.AddOutgoing(w.Numbers[0], []string{other}, "New", time.Now())
			}
		})
	})
	if !slices.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestLongTranscriptGoesOnFromTheCall(t *testing.T) {
	r := start(t)
	id := r.sample().missedCall
	var want []string
	for i := range 400 {
		want = append(want, fmt.Sprint(i, strings.Repeat(" and so on", 30)))
	}
	r.alice(func(w *sandbox.Workspace) { w.AddRecording(w.Calls[1], want...) })
	first := r.Call("call_get", `{"call_id":%q}`, id)
	rest := r.Call("transcript_get", `{"call_id":%q,"cursor":%q}`, id, first.Get("transcript.next_cursor"))
	if got := append(first.At("transcript.items.text"), rest.At("items.text")...); !slices.Equal(got, want) {
		t.Errorf("got %d lines, which are not the %d that were spoken", len(got), len(want))
	}
}

func TestForeignCursorsAreRefused(t *testing.T) {
	r := start(t)
	cursor := `"cursor":"` + r.Call("contact_list", `{"query":"555","limit":1}`).Get("next_cursor") + `"}`
	r.Fails("contact_list", `{`+cursor, "another query")
	r.Fails("contact_list", `{"query":"dana",`+cursor, "another query")
	r.Fails("call_list", `{`+cursor, "another query")
	r.Fails("call_list", `{"cursor":"page 2"}`, "cursor is not valid")

	r.alice(func(w *sandbox.Workspace) { w.Contacts = w.Contacts[:1] })
	r.Fails("contact_list", `{"query":"555",`+cursor, "The list has changed")
}
