package clickup_test

import (
	"net/http"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestChannelsAndThreads(t *testing.T) {
	r := start(t)
	r.Want(r.Call("channel_list", `{}`), fields{"items.name": "general|q3-2030", "items.type": "channel|channel"})
	sent := r.Want(r.Call("message_send", `{"channel_id":"General","text":"It *is*."}`), fields{"channel_id": "6-901-8"})
	r.Call("message_send", `{"message_id":"80001","text":"Yes"}`)
	r.Want(r.Call("message_list", `{"channel_id":"6-901-8"}`), fields{
		"items.id": sent.Get("id") + "|80001", "items.text": "It *is*.|Is the release **on**?", "items.author": "Alice Archer|Dana Demo", "items.replies": "1",
	})
	r.Want(r.Call("message_list", `{"message_id":"80001"}`), fields{"items.text": "Yes"})
	r.Want(r.Call("message_send", `{"channel_id":"#q3-2030","text":"A"}`), fields{"channel_id": "6-902-8"})

	r.Refuses("message_send", `{"channel_id":"#gen","text":"A"}`, "No channel matches", "general (id 6-901-8)")
	r.Refuses("message_send", `{"text":"A"}`, "either")
	r.Refuses("message_send", `{"text":"A","channel_id":"general","to":"Dana"}`, "either")
	r.Fails("message_list", `{}`, "Give channel_id")
	r.Intercept("GET .*/channels$", testkit.Answer(http.StatusOK, `{"data":[{"id":"1","name":"general"}],"next_cursor":"more"}`))
	r.Refuses("message_send", `{"channel_id":"general","text":"A"}`, "too many channels")
}

func TestDirectMessages(t *testing.T) {
	r := start(t)
	channel := r.Call("message_send", `{"to":"Dana","text":"One"}`).Get("channel_id")
	r.Call("message_send", `{"to":["dana@acme.example"],"text":"Two"}`)
	r.Want(r.Call("message_list", `{"channel_id":%q}`, channel), fields{"items.text": "Two|One"})
	r.Refuses("message_send", `{"to":["Dana","Sam"],"text":"A"}`, "More than one person")
}

func TestMessageUpdateAndDelete(t *testing.T) {
	r := start(t)
	id := r.Call("message_send", `{"channel_id":"6-902-8","text":"Draft"}`).Get("id")
	list := func() testkit.Doc { return r.Call("message_list", `{"channel_id":"6-902-8"}`) }
	r.Want(r.Call("message_update", `{"message_id":%s,"text":"Final","add_reaction":":Heart:"}`, id), fields{"text": "Final", "parts.part": "message|add heart", "parts.outcome": "done|done"})
	r.Want(r.Call("message_update", `{"message_id":%s,"resolved":true,"remove_reaction":"heart"}`, id), fields{"parts.outcome": "done|done"})
	r.Want(list(), fields{"items.text": "Final", "items.resolved": "true"})
	r.Want(r.Call("message_update", `{"message_id":%s,"text":"Last","remove_reaction":"heart"}`, id), fields{"parts.outcome": "done|failed"})
	r.Want(list(), fields{"items.text": "Last"})

	r.Refuses("message_update", `{"message_id":`+id+`,"text":"A","add_reaction":"../x"}`, "emoji's name")
	r.Refuses("message_update", `{"message_id":`+id+`,"text":" "}`, "Give text")
	r.Fails("message_update", `{"message_id":"80001","text":"A"}`, "Only the author")

	r.Want(r.Call("message_delete", `{"message_id":%s}`, id), fields{"deleted": id})
	r.Want(list(), fields{"items": ""})
}
