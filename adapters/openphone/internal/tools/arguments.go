package tools

import (
	"cmp"
	"context"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/isotime"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/domain"
)

const defaultLimit = 20

// paging holds the arguments of every list.
type paging struct {
	Limit  int    `json:"limit,omitempty" min:"1" max:"100" jsonschema:"Default 20."`
	Cursor string `json:"cursor,omitempty" jsonschema:"next_cursor of the last page. Repeat the other arguments."`
}

func (p paging) limit() int { return cmp.Or(p.Limit, defaultLimit) }

// activity holds the filters that conversations, messages and calls share.
type activity struct {
	Participant string `json:"participant,omitempty" jsonschema:"The other party's phone number."`
	Inbox       string `json:"inbox,omitempty" jsonschema:"One of the workspace's numbers: its id, number or name."`
	Since       string `json:"since,omitempty" jsonschema:"ISO 8601 date or time; UTC unless it has an offset."`
	Until       string `json:"until,omitempty" jsonschema:"Like since. A date includes that whole day."`
}

// scope is an [activity] as Quo takes it.
type scope struct {
	participant, inboxID string
	period               quo.Period
}

func (s *session) scope(ctx context.Context, in activity) (out scope, err error) {
	if out.period.Since, err = isotime.Parse("since", in.Since, isotime.StartOfDay); err != nil {
		return out, err
	}
	if out.period.Until, err = isotime.Parse("until", in.Until, isotime.EndOfDay); err != nil {
		return out, err
	}
	if !out.period.Until.IsZero() && out.period.Until.Before(out.period.Since) {
		return out, domain.ErrInvalid.Withf("The argument until is before since.")
	}
	if out.inboxID, err = s.inboxID(ctx, in.Inbox); err != nil {
		return out, err
	}
	out.participant, err = s.participant(ctx, out.inboxID, in.Participant)
	return out, err
}

func blank(text string) bool { return strings.TrimSpace(text) == "" }

func errBlank(argument string) error {
	return domain.ErrInvalid.Withf("The argument %s must not be blank.", argument)
}
