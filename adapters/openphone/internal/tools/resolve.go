package tools

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/phone"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/domain"
)

// An id is taken on trust, which saves a request. Capitals alone, as in PNW, could be a name and are looked up.
var (
	inboxIDShape = regexp.MustCompile(`^PN[\w-]*[a-z0-9][\w-]*$`)
	userIDShape  = regexp.MustCompile(`^(US|SYU)[\w-]*[a-z0-9][\w-]*$`)
)

func (s *session) allInboxes(ctx context.Context) (_ []quo.Inbox, err error) {
	if s.inboxes == nil {
		s.inboxes, err = s.quo.Inboxes().All(ctx)
	}
	return s.inboxes, err
}

// findInbox returns the one inbox with an id, number or name. An empty reference means the only inbox.
func (s *session) findInbox(ctx context.Context, reference string) (quo.Inbox, error) {
	inboxes, err := s.allInboxes(ctx)
	if err != nil {
		return quo.Inbox{}, err
	}
	describe := func(in quo.Inbox) string { return fmt.Sprintf("%s (%s, %s)", in.Name, in.PhoneNumber, in.ID) }
	if reference == "" && len(inboxes) > 1 {
		return quo.Inbox{}, domain.ErrInvalid.Withf("The workspace has several numbers, so say which in from: %s.", choices(inboxes, describe))
	}
	return only("inbox", reference, inboxes, describe, func(in quo.Inbox) bool {
		number, err := phone.Parse(reference, phone.Region(in.PhoneNumber))
		return reference == "" || reference == in.ID || strings.EqualFold(reference, strings.TrimSpace(in.Name)) ||
			err == nil && number == in.PhoneNumber
	})
}

// inboxID resolves an optional filter.
func (s *session) inboxID(ctx context.Context, reference string) (string, error) {
	if reference = strings.TrimSpace(reference); reference == "" || inboxIDShape.MatchString(reference) {
		return reference, nil
	}
	inbox, err := s.findInbox(ctx, reference)
	return inbox.ID, err
}

// userID resolves an optional id, email address, full name or first name.
func (s *session) userID(ctx context.Context, reference string) (string, error) {
	if reference = strings.TrimSpace(reference); reference == "" || userIDShape.MatchString(reference) {
		return reference, nil
	}
	users, err := s.quo.Users().All(ctx)
	if err != nil {
		return "", err
	}
	describe := func(u quo.User) string { return fmt.Sprintf("%s (%s, %s)", fullName(u), u.Email, u.ID) }
	user, err := only("user", reference, users, describe, func(u quo.User) bool {
		return reference == u.ID || slices.ContainsFunc([]string{u.Email, fullName(u), u.FirstName}, func(name string) bool {
			return strings.EqualFold(reference, name)
		})
	})
	return user.ID, err
}

func fullName(u quo.User) string { return strings.TrimSpace(u.FirstName + " " + u.LastName) }

// only returns the single match, or an error that lists what there is to choose from.
func only[T any](noun, reference string, all []T, describe func(T) string, match func(T) bool) (none T, err error) {
	matches := slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !match(item) })
	switch shown := domain.OneLine(reference, 60); {
	case len(matches) == 1:
		return matches[0], nil
	case len(all) == 0:
		return none, domain.ErrNotFound.Withf("The workspace has no %s.", noun)
	case len(matches) == 0:
		return none, domain.ErrNotFound.Withf("No %s matches %q. The workspace has: %s.", noun, shown, choices(all, describe))
	default:
		return none, domain.ErrInvalid.Withf("More than one %s matches %q. Use the id of one: %s.", noun, shown, choices(matches, describe))
	}
}

func choices[T any](items []T, describe func(T) string) string {
	return domain.OneLine(strings.Join(each(items, describe), "; "), 2000)
}

// each maps a slice. The result is never nil, so an empty one is written as [].
func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
