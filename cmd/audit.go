package cmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
)

type eventRow struct{ domain.Event }

func (r eventRow) cells() []string {
	result := "ok"
	if !r.Success {
		result = cmp.Or(r.Details.Outcome, "failed")
	}
	return []string{timeCell(r.Time), string(r.Type), result, r.UserID, cmp.Or(r.Details.ClientName, r.ClientID), r.IP, r.Details.Summary()}
}

func (p Program) auditCommand() *cobra.Command {
	var user string
	filter := domain.EventFilter{Limit: 100}
	command := &cobra.Command{
		Use: "audit", Short: "Show the audit log, newest first", Args: cobra.NoArgs,
		Long:    "A time is an age such as 90m or 7d, a date in UTC, or an RFC 3339 time.",
		Example: "  gatehouse audit --failed --since 1h\n  gatehouse audit --user ada@example.com --type tool_call --since 2026-01-01 --until 2026-02-01",
	}
	option(command, &user, settings.Text, "user", "only the events of this `user`, by id or email")
	option(command, &filter.Types, func(list string) ([]domain.EventType, error) {
		types, err := parseEventTypes(list)
		return append(filter.Types, types...), err
	}, "type", "only events of this `type`, such as auth_failure; repeatable")
	option(command, &filter.Since, parseMoment, "since", "only events from this `time` on")
	option(command, &filter.Until, parseMoment, "until", "only events before this `time`")
	option(command, &filter.Limit, settings.Count, "limit", "show at most this `number`; 0 is all (default 100)")
	command.Flags().BoolVar(&filter.FailedOnly, "failed", false, "only failures")
	return p.onStore(command, func(ctx context.Context, op operator, _ []string) error {
		if !filter.Until.IsZero() && !filter.Since.Before(filter.Until) {
			return errors.New("--since must be earlier than --until, which is not included")
		}
		if user != "" {
			// Someone who was refused has events, and is no user.
			found, err := op.admin.FindUser(ctx, user)
			if err != nil && !errors.Is(err, domain.ErrNotFound) {
				return err
			}
			filter.UserID = cmp.Or(found.Subject, user)
		}
		events, err := op.store.Events(ctx, filter)
		if err != nil {
			return err
		}
		if filter.Limit > 0 && len(events) == filter.Limit {
			defer op.out.notef("These are the newest %d; --limit 0 shows all.", filter.Limit)
		}
		return printTable(op.out, events, func(e domain.Event) eventRow { return eventRow{e} }, "TIME", "EVENT", "RESULT", "USER", "CLIENT", "ADDRESS", "DETAILS")
	})
}

func parseEventTypes(list string) (types []domain.EventType, _ error) {
	for name := range strings.SplitSeq(strings.ToLower(list), ",") {
		kind := domain.EventType(strings.TrimSpace(name))
		if !slices.Contains(domain.EventTypes(), kind) {
			return nil, fmt.Errorf("use one of %s", strings.Trim(fmt.Sprint(domain.EventTypes()), "[]"))
		}
		types = append(types, kind)
	}
	return types, nil
}

// parseMoment reads a time, which is in UTC unless it says otherwise, or an age. A bare number could be either.
func parseMoment(text string) (time.Time, error) {
	if age, err := settings.Duration(text); err == nil && unicode.IsLetter(rune(text[len(text)-1])) {
		return time.Now().Add(-age), nil
	}
	text = strings.Replace(strings.ToUpper(text), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment, nil
		}
	}
	return time.Time{}, errors.New("use an age such as 90m or 7d, a date such as 2026-01-31, or a time such as 2026-01-31T09:30:00+01:00")
}
