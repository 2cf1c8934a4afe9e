package tools

import (
	"context"
	"encoding/json"
	"net/mail"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/phone"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

type contact struct {
	ID           string     `json:"id,omitempty"`
	FirstName    string     `json:"first_name,omitempty"`
	LastName     string     `json:"last_name,omitempty"`
	Company      string     `json:"company,omitempty"`
	Role         string     `json:"role,omitempty"`
	Phones       []labelled `json:"phones,omitempty"`
	Emails       []labelled `json:"emails,omitempty"`
	CustomFields []labelled `json:"custom_fields,omitempty"`
	Source       string     `json:"source,omitempty"`
	ExternalID   string     `json:"external_id,omitempty"`
	Note         string     `json:"note,omitempty"`
}

type labelled struct {
	Label string          `json:"label,omitempty"`
	Value json.RawMessage `json:"value"`
}

func showContact(c quo.Contact) contact {
	shown := contact{
		ID: c.ID, FirstName: c.FirstName, LastName: c.LastName, Company: c.Company, Role: c.Role, Source: c.Source, ExternalID: c.ExternalID,
	}
	for _, p := range c.Properties {
		switch value := (labelled{Label: p.Name, Value: unlessNull(p.Value)}); {
		case value.Value == nil:
		case p.Type == quo.PhoneProperty:
			shown.Phones = append(shown.Phones, value)
		case p.Type == quo.EmailProperty:
			shown.Emails = append(shown.Emails, value)
		default:
			shown.CustomFields = append(shown.CustomFields, value)
		}
	}
	return shown
}

func contactList() tool {
	type input struct {
		Query string `json:"query,omitempty" max:"200" jsonschema:"A name, company, email or phone number, or part of one."`
		paging
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_contact_list", Title: "List or find contacts", Effect: toolkit.Reads,
		Description: "List contacts, or find them by name or number. A search reads up to 2,000 contacts a call " +
			"and says how many it covered; more may match while there is a next_cursor.",
	}, func(ctx context.Context, s *session, in input) (pager.Page[contact], error) {
		source := pager.Of(s.quo.Contacts(), showContact)
		if !blank(in.Query) {
			source.Search = contactSearch(in.Query)
		}
		return source.Page(ctx, in.Cursor, in.limit())
	})
}

// contactSearch finds the contacts that have the number, or every one of the words.
func contactSearch(query string) *pager.Search[quo.Contact] {
	words := strings.Fields(fold(strings.ReplaceAll(query, ",", " ")))
	_, isNumber := phone.Digits(query)
	return &pager.Search[quo.Contact]{Terms: words, Match: func(c quo.Contact) bool {
		names := []string{c.FirstName, c.LastName, c.Company}
		for _, p := range c.Properties {
			if p.Type == quo.PhoneProperty && isNumber && phone.Matches(p.Text(), query) {
				return true
			}
			if p.Type == quo.EmailProperty {
				names = append(names, p.Text())
			}
		}
		text := fold(strings.Join(names, " "))
		return len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) })
	}}
}

// fold drops letter case, accents and the kind of apostrophe, so that "jose o'neil" finds José O’Neil.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) || r == '\'' || r == '’' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}

type contactReference struct {
	ContactID string `json:"contact_id"`
}

func contactGet() tool {
	return toolkit.New(toolkit.Spec{
		Name: "openphone_contact_get", Title: "Get a contact", Effect: toolkit.Reads,
		Description: "Get a contact with its phone numbers, emails and custom fields.",
	}, func(ctx context.Context, s *session, in contactReference) (contact, error) {
		found, err := s.quo.Contact(ctx, in.ContactID)
		return showContact(found), err
	})
}

// details are the optional flat fields of a contact.
type details struct {
	LastName string `json:"last_name,omitempty"`
	Company  string `json:"company,omitempty"`
	Role     string `json:"role,omitempty" jsonschema:"Job title."`
}

func contactCreate() tool {
	type input struct {
		FirstName string `json:"first_name"`
		details
		Phones []string `json:"phones,omitempty" max:"10"`
		Emails []string `json:"emails,omitempty" max:"10"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_contact_create", Title: "Create a contact", Effect: toolkit.Adds,
		Description: "Create a contact. Quo allows duplicates, so search first. Its app shows the contact " +
			"only once there is a conversation with one of the numbers.",
	}, func(ctx context.Context, s *session, in input) (contact, error) {
		if blank(in.FirstName) {
			return contact{}, errBlank("first_name")
		}
		properties, err := s.properties(ctx, in.Phones, in.Emails)
		if err != nil {
			return contact{}, err
		}
		person := quo.Person{FirstName: in.FirstName, LastName: in.LastName, Company: in.Company, Role: in.Role}
		created, err := s.quo.CreateContact(ctx, person, properties)
		return showContact(created), ifUnknown(err, "Search for it with openphone_contact_list.")
	})
}

// properties checks typed phone numbers and email addresses, and returns each once. Blank ones are passed over.
func (s *session) properties(ctx context.Context, phones, emails []string) ([]quo.Property, error) {
	numbers, err := s.numbers(ctx, "", slices.DeleteFunc(phones, blank)...)
	if err != nil {
		return nil, err
	}
	properties := each(numbers, func(number string) quo.Property { return quo.TextProperty(quo.PhoneProperty, "Phone", number) })
	for _, typed := range slices.DeleteFunc(emails, blank) {
		address, err := mail.ParseAddress(typed)
		if err != nil {
			return nil, domain.ErrInvalid.Withf("%q is not an email address.", domain.OneLine(typed, 60))
		}
		if email := quo.TextProperty(quo.EmailProperty, "Email", address.Address); !slices.ContainsFunc(properties, sameAs(email)) {
			properties = append(properties, email)
		}
	}
	return properties, nil
}

// sameAs matches the stored properties that mean the same as a checked one, however they are written.
func sameAs(checked quo.Property) func(quo.Property) bool {
	return func(stored quo.Property) bool {
		return stored.Type == checked.Type && names(checked.Text(), stored)
	}
}

func contactDelete() tool {
	type output struct {
		Deleted contact `json:"deleted"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_contact_delete", Title: "Delete a contact", Effect: toolkit.Irreversible,
		Description: "Delete a contact for good. The result shows what it held.",
	}, func(ctx context.Context, s *session, in contactReference) (output, error) {
		found, err := s.quo.Contact(ctx, in.ContactID)
		if err != nil {
			return output{}, err
		}
		return output{showContact(found)}, ifUnknown(s.quo.DeleteContact(ctx, in.ContactID), checkContact)
	})
}
