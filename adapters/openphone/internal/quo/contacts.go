package quo

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
)

// The types of property that are not custom fields.
const (
	PhoneProperty = "phone-number"
	EmailProperty = "email"
)

// Person holds the fields that both versions spell alike.
type Person struct {
	FirstName string `json:"firstName"`
	LastName  string `json:"lastName,omitempty"`
	Company   string `json:"company,omitempty"`
	Role      string `json:"role,omitempty"`
}

// Contact is an entry in the address book, from either version.
type Contact struct {
	Resource
	Person
	ExternalID, Source, SourceURL string
	Properties                    []Property `json:"-"`
}

// Property is a contact's phone number, email address or custom field.
type Property struct {
	ID    string          `json:"id,omitempty"`
	Type  string          `json:"type,omitempty"`
	Name  string          `json:"name"`
	Value json.RawMessage `json:"value"`
}

// TextProperty returns a new property that holds a string.
func TextProperty(kind, name, value string) Property {
	encoded, _ := json.Marshal(value) // a string always encodes
	return Property{Type: kind, Name: name, Value: encoded}
}

// Text returns the value, or "" if it is not a string.
func (p Property) Text() (text string) {
	_ = json.Unmarshal(p.Value, &text) // anything else leaves text empty
	return text
}

// Contact returns a contact with all its properties.
func (c Client) Contact(ctx context.Context, id string) (Contact, error) {
	contact, err := get[Contact](ctx, c, at("/contacts/{id}", id), nil)
	if err != nil {
		return Contact{}, err
	}
	contact.Properties, err = list[Property](c, at("/contacts/{id}/properties", id), nil).All(ctx)
	return contact, err
}

// ContactChanges are new values for a contact's flat fields, by Quo's names. A nil value clears one.
type ContactChanges map[string]*string

func (c Contact) filledFields() ContactChanges {
	fields := ContactChanges{
		"firstName": &c.FirstName, "lastName": &c.LastName, "company": &c.Company, "role": &c.Role,
		"externalId": &c.ExternalID, "source": &c.Source, "sourceUrl": &c.SourceURL,
	}
	maps.DeleteFunc(fields, func(_ string, value *string) bool { return *value == "" })
	return fields
}

// UpdateContact changes some flat fields and keeps the rest. Quo does not document
// what becomes of a field that is left out, so any that the reply lacks is put back.
func (c Client) UpdateContact(ctx context.Context, before Contact, changes ContactChanges) error {
	to := at("/contacts/{id}", before.ID)
	after, err := write[Contact](ctx, c, http.MethodPatch, to, changes)
	if err != nil {
		return err
	}
	wanted, stored := before.filledFields(), after.filledFields()
	maps.Copy(wanted, changes)
	for name, value := range wanted {
		if value != nil && stored[name] == nil {
			return c.change(ctx, http.MethodPatch, to, wanted)
		}
	}
	return nil
}

// AddProperty adds one value to a contact.
func (c Client) AddProperty(ctx context.Context, contactID string, property Property) error {
	return c.change(ctx, http.MethodPost, at("/contacts/{id}/properties", contactID), property)
}

// RemoveProperty removes one value from a contact.
func (c Client) RemoveProperty(ctx context.Context, contactID, propertyID string) error {
	return c.change(ctx, http.MethodDelete, at("/contacts/{id}/properties/{property}", contactID, propertyID), nil)
}

// DeleteContact deletes a contact for good.
func (c Client) DeleteContact(ctx context.Context, id string) error {
	return c.change(ctx, http.MethodDelete, at("/contacts/{id}", id), nil)
}
