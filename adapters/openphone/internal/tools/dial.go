package tools

import (
	"context"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/phone"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
)

// numbers returns the typed numbers in E.164, each once. National ones are read as dialled from the
// inbox with the given id or number, or with none, from the region that all the inboxes share.
func (s *session) numbers(ctx context.Context, inbox string, typed ...string) ([]string, error) {
	var numbers []string
	for _, text := range typed {
		var region string
		var err error
		if _, isNumber := phone.Digits(text); isNumber && !phone.International(text) {
			if region, err = s.region(ctx, inbox); err != nil {
				return nil, err
			}
		}
		number, err := phone.Parse(text, region)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(numbers, number) {
			numbers = append(numbers, number)
		}
	}
	return numbers, nil
}

// participant reads an optional filter: a number as [session.numbers] does, or a short code.
func (s *session) participant(ctx context.Context, inbox, typed string) (string, error) {
	if typed = strings.TrimSpace(typed); typed == "" || phone.ShortCode(typed) {
		return typed, nil
	}
	numbers, err := s.numbers(ctx, inbox, typed)
	if err != nil {
		return "", err
	}
	return numbers[0], nil
}

func (s *session) region(ctx context.Context, inbox string) (string, error) {
	if phone.International(inbox) {
		return phone.Region(inbox), nil
	}
	if inbox != "" {
		found, err := s.findInbox(ctx, inbox)
		return phone.Region(found.PhoneNumber), err
	}
	inboxes, err := s.allInboxes(ctx)
	if regions := slices.Compact(each(inboxes, func(in quo.Inbox) string { return phone.Region(in.PhoneNumber) })); len(regions) == 1 {
		return regions[0], nil
	}
	return "", err
}
