package clickup_test

import (
	"net/http"
	"testing"
)

func TestChannelsAndThreads(t *testing.T) {
	r := start(t)
	r.want(r.call("channel_list", `{}`), fields{"items.name": "general|q3-2030", "items.type": "channel|channel"})
	sent := r.want(r.call("message_send", `{"channel_id":"General","text":"It *is*."}`), fields{"channel_id": "6-901-8"})
	r.call("message_send", `{"message_id":"80001","text":"Yes"}`)
	r.want(r.call("message_list", `{"channel_id":"6-901-8"}`), fields{
		"items.id": sent.get("id") + "|80001", "items.text": "It *is*.|Is the release **on**?", "items.author": "Alice Archer|Dana Demo", "items.replies": "1",
	})
	r.want(r.call("message_list", `{"message_id":"80001"}`), fields{"items.text": "Yes"})
	r.want(r.call("message_send", `{"channel_id":"#q3-2030","text":"A"}`), fields{"channel_id": "6-902-8"})

	r.refuses("message_send", `{"channel_id":"#gen","text":"A"}`, "No channel matches", "general (id 6-901-8)")
	r.refuses("message_send", `{"text":"A"}`, "either")
	r.refuses("message_send", `{"text":"A","channel_id":"general","to":"Dana"}`, "either")
	r.fails("message_list", `{}`, "Give channel_id")
	r.intercept("GET .*/channels$", answer(http.StatusOK, `{"data":[{"id":"1","name":"general"}],"next_cursor":"more"}`))
	r.refuses("message_send", `{"channel_id":"general","text":"A"}`, "too many channels")
}

func TestDirectMessages(t *testing.T) {
	r := start(t)
	channel := r.call("message_send", `{"to":"Dana","text":"One"}`).get("channel_id")
	r.call("message_send", `{"to":["dana@acme.example"],"text":"Two"}`)
	r.want(r.call("message_list", `{"channel_id":%q}`, channel), fields{"items.text": "Two|One"})
	r.refuses("message_send", `{"to":["Dana","Sam"],"text":"A"}`, "More than one person")
}

func TestMessageUpdateAndDelete(t *testing.T) {
	r := start(t)
	id := r.call("message_send", `{"channel_id":"6-902-8","text":"Draft"}`).get("id")
	list := func() doc { return r.call("message_list", `{"channel_id":"6-902-8"}`) }
	r.want(r.call("message_update", `{"message_id":%s,"text":"Final","add_reaction":":Heart:"}`, id), fields{"text": "Final", "parts.part": "message|add heart", "parts.outcome": "done|done"})
	r.want(r.call("message_update", `{"message_id":%s,"resolved":true,"remove_reaction":"heart"}`, id), fields{"parts.outcome": "done|done"})
	r.want(list(), fields{"items.text": "Final", "items.resolved": "true"})
	r.want(r.call("message_update", `{"message_id":%s,"text":"Last","remove_reaction":"heart"}`, id), fields{"parts.outcome": "done|failed"})
	r.want(list(), fields{"items.text": "Last"})

	r.refuses("message_update", `{"message_id":`+id+`,"text":"A","add_reaction":"../x"}`, "emoji's name")
	r.refuses("message_update", `{"message_id":`+id+`,"text":" "}`, "Give text")
	r.fails("message_update", `{"message_id":"80001","text":"A"}`, "Only the author")

	r.want(r.call("message_delete", `{"message_id":%s}`, id), fields{"deleted": id})
	r.want(list(), fields{"items": ""})
}
