package tools

import (
	"context"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/phone"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

const checkContact = "Look at it with openphone_contact_get."

type contactEdit struct {
	contactReference
	FirstName string `json:"first_name,omitempty"`
	details
	AddPhones    []string `json:"add_phones,omitempty" max:"10"`
	RemovePhones []string `json:"remove_phones,omitempty" max:"10"`
	AddEmails    []string `json:"add_emails,omitempty" max:"10"`
	RemoveEmails []string `json:"remove_emails,omitempty" max:"10"`
	Clear        clearing `json:"clear,omitempty" enum:"last_name,company,role" jsonschema:"Fields to empty."`
}

func contactUpdate() tool {
	return toolkit.New(toolkit.Spec{
		Name: "openphone_contact_update", Title: "Update a contact", Effect: toolkit.Changes,
		Description: "Change a contact. Whatever is not mentioned stays as it is. To replace a number or an email, " +
			"add the new one and remove the old.",
	}, func(ctx context.Context, s *session, in contactEdit) (contact, error) {
		steps, err := s.planContact(ctx, in)
		if err != nil {
			return contact{}, err
		}
		if err := apply(steps, checkContact); err != nil {
			return contact{}, err
		}
		after, err := s.quo.Contact(ctx, in.ContactID)
		if err != nil {
			return contact{ID: in.ContactID, Note: unconfirmed(err)}, nil
		}
		return showContact(after), nil
	})
}

func (in contactEdit) flatChanges() (quo.ContactChanges, error) {
	given := map[string]string{"first_name": in.FirstName, "last_name": in.LastName, "company": in.Company, "role": in.Role}
	changes := quo.ContactChanges{}
	for field, name := range map[string]string{"first_name": "firstName", "last_name": "lastName", "company": "company", "role": "role"} {
		if value, mentioned := in.Clear.edit(field, given[field]); value != "" {
			changes[name] = &value
		} else if mentioned {
			changes[name] = nil
		}
	}
	if len(changes)+len(in.AddPhones)+len(in.RemovePhones)+len(in.AddEmails)+len(in.RemoveEmails) == 0 {
		return nil, errNothingToChange()
	}
	return changes, in.Clear.check(given)
}

// planContact checks the whole edit before any of it is made. Removals go last, so that a failure loses nothing.
func (s *session) planContact(ctx context.Context, in contactEdit) (steps []step, _ error) {
	changes, err := in.flatChanges()
	if err != nil {
		return nil, err
	}
	added, err := s.properties(ctx, in.AddPhones, in.AddEmails)
	if err != nil {
		return nil, err
	}
	before, err := s.quo.Contact(ctx, in.ContactID)
	if err != nil {
		return nil, err
	}
	removed, err := named(before.Properties, map[string][]string{quo.PhoneProperty: in.RemovePhones, quo.EmailProperty: in.RemoveEmails})
	if err != nil {
		return nil, err
	}
	if len(changes) > 0 {
		steps = append(steps, step{"change the name, company or role", func() error { return s.quo.UpdateContact(ctx, before, changes) }})
	}
	for _, p := range added {
		// A value that is both added and removed is being rewritten.
		if !slices.ContainsFunc(before.Properties, sameAs(p)) || slices.ContainsFunc(removed, sameAs(p)) {
			steps = append(steps, step{"add " + p.Text(), func() error { return s.quo.AddProperty(ctx, in.ContactID, p) }})
		}
	}
	for _, p := range removed {
		steps = append(steps, step{"remove " + p.Text(), func() error { return s.quo.RemoveProperty(ctx, in.ContactID, p.ID) }})
	}
	return steps, nil
}

// named returns the stored properties that the typed values name, by type. A value that names none is an error.
func named(stored []quo.Property, typed map[string][]string) (found []quo.Property, _ error) {
	for kind, values := range typed {
		for _, value := range slices.DeleteFunc(values, blank) {
			if !slices.ContainsFunc(stored, func(p quo.Property) bool { return p.Type == kind && names(value, p) }) {
				return nil, domain.ErrNotFound.Withf("Nothing was changed: the contact does not have %q. %s", domain.OneLine(value, 60), checkContact)
			}
		}
	}
	for _, p := range stored {
		if slices.ContainsFunc(typed[p.Type], func(value string) bool { return !blank(value) && names(value, p) }) {
			found = append(found, p)
		}
	}
	return found, nil
}

// names also takes the stored text itself, so that a value which is no valid number can still be removed.
func names(typed string, stored quo.Property) bool {
	return strings.EqualFold(strings.TrimSpace(typed), strings.TrimSpace(stored.Text())) ||
		stored.Type == quo.PhoneProperty && phone.Same(typed, stored.Text())
}
