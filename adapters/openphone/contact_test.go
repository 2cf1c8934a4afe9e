package openphone_test

import (
	"net/http"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestContactLifeCycle(t *testing.T) {
	r := start(t)
	stored := fields{"first_name": "Erin", "last_name": "Test", "company": "Acme", "role": "Buyer", "phones.value": "+16465550199", "emails.value": "erin@example.com"}
	id := r.Want(r.Call("contact_create", `{"first_name":"Erin","last_name":"Test","company":"Acme","role":"Buyer",
		"phones":["(646) 555-0199","+16465550199",""],"emails":["Erin <erin@example.com>","ERIN@example.com"]}`), stored).Get("id")
	r.Want(r.Call("contact_get", `{"contact_id":%q}`, id), stored)
	r.Want(r.Call("contact_list", `{"query":"erin"}`), fields{"items.id": id, "items.phones.value": "+16465550199"})
	r.Want(r.Call("contact_delete", `{"contact_id":%q}`, id), fields{"deleted.emails.value": "erin@example.com"})
	r.Fails("contact_get", `{"contact_id":"`+id+`"}`, "Not found")

	r.Refuses("contact_create", `{"first_name":" "}`, "first_name must not be blank")
	r.Refuses("contact_create", `{"first_name":"A","emails":["nobody"]}`, "not an email address")
	r.Intercept("POST", testkit.HangUp)
	r.Fails("contact_create", `{"first_name":"A"}`, "outcome is unknown", "openphone_contact_list")
}

func TestContactSearch(t *testing.T) {
	r := start(t)
	r.alice(func(w *sandbox.Workspace) {
		w.AddContact(&sandbox.Contact{FirstName: "Pat", LastName: "O’Neil", Properties: []*sandbox.Property{
			{Type: "phone-number", Value: "(646) 555-0199"}, {Type: "email", Value: nil},
		}})
	})
	for query, names := range map[string]string{
		"dana": "Dana", "Example, DANA": "Dana", "bakery": "Dana", "dana@example.com": "Dana", "jose": "José", "o'neil": "Pat",
		"+1 (415) 555-0123": "Dana", "415.555.0123": "Dana", "0188": "José", "+16465550199": "Pat", "555": "Dana|José|Pat",
		"dana muestra": "", "+44 415 555 0123": "",
	} {
		r.Want(r.Call("contact_list", `{"query":%q}`, query), fields{"items.first_name": names, "searched": "3", "note": "The search reached the end…"})
	}
}

func TestContactSearchIsBoundedAndGoesOn(t *testing.T) {
	r := start(t)
	r.alice(func(w *sandbox.Workspace) {
		for range 2100 {
			w.AddContact(&sandbox.Contact{FirstName: "Filler"})
		}
		w.AddContact(&sandbox.Contact{FirstName: "Needle"})
	})
	first := r.Want(r.Call("contact_list", `{"query":"needle"}`), fields{"items": "", "searched": "2000", "note": "The search has not reached the end…"})
	r.Want(r.Call("contact_list", `{"query":"needle","cursor":%q}`, first.Get("next_cursor")), fields{"items.first_name": "Needle", "searched": "103", "next_cursor": ""})
}

func TestContactUpdateKeepsWhatIsNotMentioned(t *testing.T) {
	for name, erases := range map[string]bool{"PATCH merges": false, "PATCH erases": true} {
		t.Run(name, func(t *testing.T) {
			r := start(t)
			id := r.sample().contact
			r.alice(func(w *sandbox.Workspace) { w.PatchErases, w.Contacts[0].ExternalID = erases, "crm-1" })
			want := fields{
				"first_name": "Dana", "last_name": "Example", "company": "Example Bakery", "role": "Owner", "external_id": "crm-1",
				"phones.value": customer, "emails.value": "dana@example.com", "custom_fields.value": "wholesale",
			}
			for _, c := range []struct{ edit, field, value string }{
				{`"role":"Baker","company":"","last_name":null,"add_phones":[],"remove_emails":[""]`, "role", "Baker"},
				{`"clear":["company"]`, "company", ""},
				{`"add_phones":["646 555 0199","415 555 0123"]`, "phones.value", customer + "|+16465550199"},
				{`"remove_phones":["(415) 555-0123"]`, "phones.value", "+16465550199"},
				{`"add_emails":["d@example.org"],"remove_emails":["DANA@example.com"]`, "emails.value", "d@example.org"},
				{`"add_emails":["D@example.org"],"remove_emails":["d@example.org"]`, "emails.value", "D@example.org"},
			} {
				want[c.field] = c.value
				r.Want(r.Call("contact_update", `{"contact_id":%q,%s}`, id, c.edit), want)
				r.Want(r.Call("contact_get", `{"contact_id":%q}`, id), want)
			}
		})
	}
}

func TestContactUpdateFailures(t *testing.T) {
	r := start(t)
	ids := r.sample()
	edit := func(changes string) string { return `{"contact_id":"` + ids.contact + `",` + changes + `}` }
	r.Refuses("contact_update", edit(`"company":""`), "at least one thing", "clear")
	r.Refuses("contact_update", edit(`"role":"A","clear":["role"]`), "Choose one")
	r.Refuses("contact_update", edit(`"role":"A","add_phones":["12"]`), "too short")
	r.Refuses("contact_update", edit(`"role":"A","remove_phones":["555-0123"]`), "Nothing was changed")
	r.Fails("contact_update", `{"contact_id":"`+ids.integrated+`","role":"A"}`, "the system it came from")

	r.Intercept("POST", testkit.Answer(http.StatusBadRequest, `{}`))
	r.Fails("contact_update", edit(`"role":"A","add_phones":["+16465550199"],"remove_phones":["+14155550123"]`),
		"Already done: change the name, company or role.", "Stopped at: add +16465550199; remove +14155550123.")
	r.Want(r.Call("contact_get", `{"contact_id":%q}`, ids.contact), fields{"role": "A", "phones.value": customer})

	r.Intercept("GET /contacts/[^/]+$", testkit.Answer(http.StatusForbidden, `{}`), 2)
	r.Want(r.Call("contact_update", "%s", edit(`"role":"B"`)), fields{"id": ids.contact, "note": "The change was made…"})
}
