package quo

import (
	"context"
	"net/http"
	"slices"
)

// v1Contact holds its properties inline, which saves a request for each contact or value.
// v1's PATCH is never used: it deletes whatever it is not sent.
type v1Contact struct {
	Resource
	ExternalID, Source string
	DefaultFields      defaultFields
	CustomFields       []Property
}

type defaultFields struct {
	Person
	PhoneNumbers []Property `json:"phoneNumbers,omitempty"`
	Emails       []Property `json:"emails,omitempty"`
}

func (v v1Contact) flatten() Contact {
	typed := func(kind string, properties []Property) []Property {
		for i := range properties {
			properties[i].Type = kind
		}
		return properties
	}
	return Contact{
		Resource: v.Resource, Person: v.DefaultFields.Person, ExternalID: v.ExternalID, Source: v.Source,
		Properties: slices.Concat(typed(PhoneProperty, v.DefaultFields.PhoneNumbers), typed(EmailProperty, v.DefaultFields.Emails), v.CustomFields),
	}
}

// Contacts lists the address book, which Quo cannot search.
func (c Client) Contacts() List[Contact] {
	return Expand(list[v1Contact](c, at("/v1/contacts"), nil), func(v v1Contact) []Contact { return []Contact{v.flatten()} })
}

// CreateContact adds a contact with its phone numbers and email addresses, all or nothing.
func (c Client) CreateContact(ctx context.Context, person Person, properties []Property) (Contact, error) {
	fields := defaultFields{Person: person}
	for _, p := range properties {
		if untyped := (Property{Name: p.Name, Value: p.Value}); p.Type == PhoneProperty {
			fields.PhoneNumbers = append(fields.PhoneNumbers, untyped)
		} else {
			fields.Emails = append(fields.Emails, untyped)
		}
	}
	created, err := write[v1Contact](ctx, c, http.MethodPost, at("/v1/contacts"), map[string]defaultFields{"defaultFields": fields})
	return created.flatten(), err
}
