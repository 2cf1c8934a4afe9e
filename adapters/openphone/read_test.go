package openphone_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func hoursAgo(hours time.Duration) string {
	return time.Now().Add(-hours * time.Hour).Format(time.RFC3339)
}

func TestWorkspaceUsersAndNumbers(t *testing.T) {
	r := start(t)
	r.Want(r.Call("workspace_get", `{}`), fields{"id": "ORalice", "name": "Alice's Sample Shop", "subscription_status": "active"})
	r.Want(r.Call("user_list", `{}`), fields{"items.name": "Alice Sample|Carol Sample", "items.role": "owner|member", "next_cursor": ""})
	r.Want(r.Call("number_list", `{}`), fields{
		"items.name": "Support|Sales", "items.number": support + "|" + sales, "items.restrictions.messaging.Intl": "restricted|restricted",
	})
}

func TestConversations(t *testing.T) {
	r := start(t)
	id := r.sample().conversation
	for arguments, participants := range map[string]string{
		`{}`:                               customer + "|" + supplier + "|72345",
		`{"inbox":"sales"}`:                supplier,
		`{"participant":"212-555-0188"}`:   supplier,
		`{"since":"` + hoursAgo(4) + `"}`:  customer,
		`{"until":"` + hoursAgo(28) + `"}`: "72345",
	} {
		r.Want(r.Call("conversation_list", "%s", arguments), fields{"items.participants": participants})
	}
	for _, mark := range []string{"read", "done", "open"} {
		r.Want(r.Call("conversation_mark", `{"conversation_id":%q,"as":%q}`, id, mark), fields{"id": id, "marked": mark, "participants": customer})
		r.alice(func(w *sandbox.Workspace) {
			if got := w.Conversations[0].Mark; got != mark {
				t.Errorf("marked %q, want %q", got, mark)
			}
		})
	}
}

func TestMessages(t *testing.T) {
	r := start(t)
	const asked, answered, code, quote, chased = "Is my order ready?", "Almost. We will text you when it ships.",
		"Your sample code is 000000.", "Could you quote for 200 boxes?", "Any news?"
	for arguments, texts := range map[string][]string{
		`{}`:                                                             {chased, quote, code, answered, asked},
		`{"participant":"(415) 555-0123"}`:                               {asked, answered, chased},
		`{"participant":"72345"}`:                                        {code},
		`{"participant":"+1 646 555 0199"}`:                              {},
		`{"inbox":"415 555 0101"}`:                                       {quote},
		`{"user":"ALICE@example.com"}`:                                   {quote, answered},
		`{"status":"received","limit":2}`:                                {chased, code},
		`{"participant":"4155550123","limit":2}`:                         {answered, chased},
		`{"participant":"4155550123","direction":"outgoing"}`:            {answered},
		`{"since":"` + hoursAgo(31) + `","until":"` + hoursAgo(6) + `"}`: {quote, code},
	} {
		r.Want(r.Call("message_list", "%s", arguments), fields{"items.text": strings.Join(texts, "|")})
	}
	r.alice(func(w *sandbox.Workspace) {
		w.Messages[0].Media = []map[string]any{{"url": "https://example.com/a.jpg"}}
	})
	r.Want(r.Call("message_get", `{"message_id":%q}`, r.sample().message),
		fields{"text": asked, "from": customer, "to": support, "media_urls": "https://example.com/a.jpg"})

	r.Fails("message_list", `{"since":"yesterday"}`, "since must be an ISO 8601", "It is now 20")
	r.Fails("message_list", `{"since":"2026-02-02","until":"2026-02-01"}`, "until is before since")
	r.Fails("message_list", `{"user":"Zed"}`, "No user matches", "carol@example.com")
}

// Quo's bounds are exclusive for messages and inclusive elsewhere. Ours are the same for every list.
func TestPeriodsIncludeBothEnds(t *testing.T) {
	r := start(t)
	day := time.Date(2020, 3, 1, 0, 0, 0, 0, time.UTC)
	r.alice(func(w *sandbox.Workspace) {
		for i, offset := range []time.Duration{-time.Millisecond, 0, 24*time.Hour - time.Millisecond, 24 * time.Hour} {
			other := fmt.Sprintf("+1646555010%d", i)
			w.AddIncoming(w.Numbers[0], other, "Hello", day.Add(offset))
			w.AddCall(w.Numbers[0], other, "incoming", "missed", day.Add(offset))
		}
	})
	for tool, path := range map[string]string{"message_list": "created_at", "call_list": "created_at", "conversation_list": "last_activity_at"} {
		r.Want(r.Call(tool, `{"since":"2020-03-01","until":"2020-03-01"}`), fields{"items." + path: "2020-03-01T23:59:59.999Z|2020-03-01T00:00:00Z"})
	}
}

func TestCallList(t *testing.T) {
	r := start(t)
	ids := r.sample()
	var abandoned, old string
	r.alice(func(w *sandbox.Workspace) {
		abandoned = w.AddCall(w.Numbers[1], supplier, "incoming", "abandoned", time.Now().Add(-time.Hour)).ID
		old = w.AddCall(w.Numbers[0], customer, "incoming", "no-answer", time.Now().Add(-72*time.Hour)).ID
		w.AddCall(w.Numbers[0], "+16465550199", "outgoing", "no-answer", time.Now())
	})
	r.Want(r.Call("call_list", `{"missed":true,"since":%q}`, hoursAgo(24)), fields{
		"items.id": abandoned + "|" + ids.missedCall, "items.voicemail.transcript": "Hello, this is Dana…", "items.voicemail.url": "",
	})
	for arguments, want := range map[string]string{
		`{"participant":"415.555.0123"}`:           ids.missedCall + "|" + old,
		`{"status":["completed","abandoned"]}`:     abandoned + "|" + ids.call,
		`{"inbox":"Sales","direction":"outgoing"}`: ids.call,
		`{"user":"Alice"}`:                         ids.call,
	} {
		r.Want(r.Call("call_list", "%s", arguments), fields{"items.id": want})
	}
	r.Fails("call_list", `{"missed":true,"direction":"outgoing"}`, "Leave those out")
}

func TestCallWithSummaryAndTranscript(t *testing.T) {
	r := start(t)
	ids := r.sample()
	r.Want(r.Call("call_get", `{"call_id":%q}`, ids.call), fields{
		"participants": sales + "|" + supplier, "seconds": "95",
		"summary.points": "The supplier quoted for 200 boxes.", "summary.next_steps": "Confirm the order by Friday.",
		"transcript.items.speaker": sales + "|" + supplier, "transcript.items.text": "What would 200 boxes cost?|Ninety…",
	})
	r.Want(r.Call("call_get", `{"call_id":%q}`, ids.missedCall), fields{
		"voicemail.url": "https://audio…", "summary.note": "There is no summary…", "transcript.note": "There is no transcript…",
	})
	r.Want(r.Call("recording_list", `{"call_id":%q}`, ids.call), fields{"items.url": "https://audio…", "items.type": "audio/mpeg"})

	r.alice(func(w *sandbox.Workspace) { w.AddRecording(w.Calls[0]) })
	r.Want(r.Call("transcript_get", `{"call_id":%q}`, ids.call), fields{"items.text": "What would…", "items.note": "The transcript is still being made…"})

	r.alice(func(w *sandbox.Workspace) { w.BusinessPlan, w.Calls[0].Recordings = false, w.Calls[0].Recordings[:1] })
	r.Want(r.Call("transcript_get", `{"call_id":%q}`, ids.call), fields{
		"items.note": "There is no transcript. Quo makes one only for a recorded call, on the Business or Scale plan.",
	})

	r.Intercept("/transcripts$", testkit.Answer(http.StatusForbidden, `{"message":"Upgrade your plan"}`))
	r.Want(r.Call("call_get", `{"call_id":%q}`, ids.call), fields{"id": ids.call, "transcript.note": "The transcript could not be read. The workspace's plan…"})
}

func TestRepliesAreReadLeniently(t *testing.T) {
	r := start(t)
	const odd = `{"id":"AC1","added":{"a":[1]},"userId":7,"to":"+1","media":null,"from":"Anonymous","text":"Hi"}`
	r.Intercept("GET /messages", testkit.Answer(http.StatusOK, `{"data":[`+odd+`],"added":true}`))
	r.Want(r.Call("message_list", `{}`), fields{"items.id": "AC1", "items.from": "Anonymous", "items.text": "Hi"})
	for body, id := range map[string]string{`{"data":` + odd + `}`: "AC1", ``: "", `{}`: ""} {
		r.Intercept("POST /messages", testkit.Answer(http.StatusAccepted, body))
		r.Want(r.Call("message_send", hello), fields{"id": id, "status": "accepted"})
	}
}

func TestNonsenseIsNotAnEmptyList(t *testing.T) {
	r := start(t)
	for body, phrase := range map[string]string{
		`{}`:                              "no data",
		`{"data":["AC1"]}`:                "not the expected JSON",
		`{"data":[{"uid":"AC1"}]}`:        "cannot be followed",
		`{"data":[],"nextCursor":"same"}`: "cannot be followed",
	} {
		r.Intercept("GET /messages", testkit.Answer(http.StatusOK, body))
		r.Fails("message_list", `{}`, phrase)
	}
}
