package sandbox

import (
	"encoding/json"
	"net/http"
	"slices"
)

// Contact is an entry in the address book, in the dated version's flat shape.
type Contact struct {
	ID         string   `json:"id"`
	FirstName  nullable `json:"firstName"`
	LastName   nullable `json:"lastName"`
	Company    nullable `json:"company"`
	Role       nullable `json:"role"`
	ExternalID nullable `json:"externalId"`
	Source     nullable `json:"source"`

	Properties []*Property `json:"-"`
	// Integrated marks a contact that an integration owns, and that cannot be changed.
	Integrated bool `json:"-"`
}

func (c *Contact) id() string { return c.ID }

// Property is a phone number, an email address or a custom field.
type Property struct {
	ID    string `json:"id"`
	Type  string `json:"type"`
	Name  string `json:"name"`
	Value any    `json:"value"`
}

func (p *Property) id() string { return p.ID }

// AddContact stores a contact, giving ids to it and to its properties.
func (w *Workspace) AddContact(c *Contact) *Contact {
	c.ID = w.newID("")
	for _, property := range c.Properties {
		property.ID = w.newID("")
	}
	w.Contacts = append(w.Contacts, c)
	return c
}

func (w *Workspace) getContact(r *http.Request) reply {
	return withID(w.Contacts, r.PathValue("id"), func(c *Contact) reply { return data(http.StatusOK, c) })
}

func (w *Workspace) listProperties(r *http.Request) reply {
	return withID(w.Contacts, r.PathValue("id"), func(c *Contact) reply { return page(r, c.Properties, nil) })
}

// changingContact makes a handler of a change to a contact that may be changed.
func changingContact(change func(*Workspace, *Contact, *http.Request) reply) handler {
	return func(w *Workspace, r *http.Request) reply {
		return withID(w.Contacts, r.PathValue("id"), func(c *Contact) reply {
			if c.Integrated {
				return refuse(http.StatusForbidden, "Contacts created by an integration are read-only")
			}
			return change(w, c, r)
		})
	}
}

func (w *Workspace) patchContact(c *Contact, r *http.Request) reply {
	fields := map[string]*nullable{
		"firstName": &c.FirstName, "lastName": &c.LastName, "company": &c.Company, "role": &c.Role,
		"externalId": &c.ExternalID, "source": &c.Source,
	}
	body, ok := decode[map[string]nullable](r)
	for name := range body {
		ok = ok && fields[name] != nil
	}
	if !ok {
		return invalid("/", "Expected only a contact's flat fields")
	}
	for name, field := range fields {
		if value, given := body[name]; given || w.PatchErases {
			*field = value
		}
	}
	return data(http.StatusOK, c)
}

func (w *Workspace) deleteContact(c *Contact, _ *http.Request) reply {
	w.Contacts = slices.DeleteFunc(w.Contacts, func(other *Contact) bool { return other == c })
	return reply{status: http.StatusNoContent}
}

func (w *Workspace) addProperty(c *Contact, r *http.Request) reply {
	property, ok := decode[Property](r)
	if !ok || property.ID != "" || property.Type == "" || property.Value == nil {
		return invalid("/", "Expected a type and a value")
	}
	property.ID = w.newID("")
	c.Properties = append(c.Properties, &property)
	return data(http.StatusOK, property)
}

func (*Workspace) deleteProperty(c *Contact, r *http.Request) reply {
	return withID(c.Properties, r.PathValue("property"), func(p *Property) reply {
		c.Properties = slices.DeleteFunc(c.Properties, func(other *Property) bool { return other == p })
		return reply{status: http.StatusNoContent}
	})
}

// v1Contact is served with its properties inline.
type v1Contact struct{ *Contact }

func (c v1Contact) MarshalJSON() ([]byte, error) {
	inline := map[string][]object{"phone-number": {}, "email": {}}
	custom := []*Property{}
	for _, p := range c.Properties {
		if values, ok := inline[p.Type]; ok {
			inline[p.Type] = append(values, object{"id": p.ID, "name": p.Name, "value": p.Value})
		} else {
			custom = append(custom, p)
		}
	}
	return json.Marshal(object{
		"id": c.ID, "externalId": c.ExternalID, "source": c.Source, "customFields": custom,
		"defaultFields": object{
			"firstName": c.FirstName, "lastName": c.LastName, "company": c.Company, "role": c.Role,
			"phoneNumbers": inline["phone-number"], "emails": inline["email"],
		},
	})
}

func (w *Workspace) listContactsV1(r *http.Request) reply {
	contacts := make([]v1Contact, len(w.Contacts))
	for i, contact := range w.Contacts {
		contacts[i] = v1Contact{contact}
	}
	return page(r, contacts, nil)
}

func (w *Workspace) createContactV1(r *http.Request) reply {
	type values []struct{ Name, Value string }
	body, ok := decode[struct {
		DefaultFields struct {
			FirstName, LastName, Company, Role nullable
			PhoneNumbers, Emails               values
		}
	}](r)
	fields := body.DefaultFields
	if !ok || fields.FirstName == "" {
		return invalid("/defaultFields/firstName", "Expected required property")
	}
	contact := &Contact{FirstName: fields.FirstName, LastName: fields.LastName, Company: fields.Company, Role: fields.Role, Source: "public-api"}
	add := func(kind string, given values) {
		for _, v := range given {
			contact.Properties = append(contact.Properties, &Property{Type: kind, Name: v.Name, Value: v.Value})
		}
	}
	add("phone-number", fields.PhoneNumbers)
	add("email", fields.Emails)
	return data(http.StatusCreated, v1Contact{w.AddContact(contact)})
}
