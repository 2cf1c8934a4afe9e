package tools

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

// maxUnknown is how many unknown outcomes end a bulk send: each is one more for the caller to check.
const maxUnknown = 2

// The outcomes for a recipient.
const (
	outcomeSent    = "sent"
	outcomeFailed  = "failed"
	outcomeUnknown = "unknown"
	outcomeSkipped = "skipped"
)

type delivery struct {
	To        string `json:"to"`
	Outcome   string `json:"outcome"`
	MessageID string `json:"message_id,omitempty"`
	Status    string `json:"status,omitempty"`
	Detail    string `json:"detail,omitempty"`
}

type bulkReport struct {
	Counts  map[string]int `json:"counts"`
	Results []delivery     `json:"results"`
}

func messageSendBulk() tool {
	type input struct {
		composed
		To []string `json:"to" min:"1" max:"25" jsonschema:"Phone numbers. One that is listed twice gets one text."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_message_send_bulk", Title: "Text several people separately", Effect: toolkit.Irreversible,
		Description: "Send the same text to up to 25 people, each in a private thread. It costs money and cannot be undone. " +
			"Each recipient's outcome is sent, failed, skipped or unknown. Only failed and skipped are safe to send again.",
	}, func(ctx context.Context, s *session, in input) (bulkReport, error) {
		draft, err := s.draft(ctx, in.composed, in.To)
		if err != nil {
			return bulkReport{}, err
		}
		return s.sendEach(ctx, draft)
	})
}

// sendEach sends one text at a time. Once any may have gone out it never fails, since an error would hide which.
func (s *session) sendEach(ctx context.Context, draft quo.Draft) (bulkReport, error) {
	lastStart, end := windDown(ctx)
	ctx, cancel := context.WithDeadline(ctx, end)
	defer cancel()
	report := bulkReport{Counts: map[string]int{}}
	var stopped string
	for _, to := range draft.To {
		if stopped == "" && (time.Now().After(lastStart) || ctx.Err() != nil) {
			stopped = "Not tried, because the call ran out of time."
		}
		result := delivery{To: to, Outcome: outcomeSkipped, Detail: stopped}
		if stopped == "" {
			var err error
			result, err = s.deliver(ctx, draft, to)
			if errors.Is(err, domain.ErrCredentialDead) && len(report.Results) == 0 {
				return bulkReport{}, err
			}
			if stopsEveryone(err) || result.Outcome == outcomeUnknown && report.Counts[outcomeUnknown]+1 == maxUnknown {
				stopped = "Not tried, because of what happened with " + to + "."
			}
		}
		report.Counts[result.Outcome]++
		report.Results = append(report.Results, result)
	}
	return report, nil
}

// windDown leaves time for the report to reach a client whose patience is no longer than our deadline.
// Of 60 seconds, a send may start in the first 40 and must end within 50.
func windDown(ctx context.Context) (lastStart, end time.Time) {
	now, left := time.Now(), time.Minute
	if deadline, ok := ctx.Deadline(); ok {
		left = deadline.Sub(now)
	}
	return now.Add(left * 4 / 6), now.Add(left * 5 / 6)
}

func (s *session) deliver(ctx context.Context, draft quo.Draft, to string) (delivery, error) {
	draft.To = []string{to}
	sent, err := s.send(ctx, draft)
	switch {
	case err == nil:
		return delivery{To: to, Outcome: outcomeSent, MessageID: sent.ID, Status: sent.Status}, nil
	case errors.Is(err, domain.ErrOutcomeUnknown):
		return delivery{To: to, Outcome: outcomeUnknown, Detail: domain.Classify(err).Message}, err
	}
	return delivery{To: to, Outcome: outcomeFailed, Detail: domain.Classify(err).Message}, err
}

// stopsEveryone tells a failure that the next recipient would meet too from one that is about this recipient.
func stopsEveryone(err error) bool {
	switch domain.KindOf(err) {
	case "", domain.ErrInvalid, domain.ErrConflict, domain.ErrOutcomeUnknown:
		return false
	case domain.ErrDenied:
		return errors.Is(err, quo.ErrAccountBlocked)
	}
	return true
}
