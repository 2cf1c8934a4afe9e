package tools

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// What became of a part of a change, or of a task in a bulk update.
const (
	outcomeDone    = "done"
	outcomePartial = "partial"
	outcomeFailed  = "failed"
	outcomeUnknown = "unknown"
	outcomeSkipped = "skipped"
)

// part is one of the requests that make up a change.
type part struct {
	name string
	run  func(context.Context) error
}

type partResult struct {
	Part    string `json:"part"`
	Outcome string `json:"outcome"`
	Detail  string `json:"detail,omitempty"`
}

// progress says how much of a change was made.
type progress struct {
	Parts   []partResult `json:"parts,omitempty"`
	Warning string       `json:"warning,omitempty"`
	// halt is the failure that kept later parts from being tried.
	halt error
}

func (p *progress) warn(text string) { p.Warning = strings.TrimSpace(p.Warning + " " + text) }

func (p *progress) unread(err error) {
	p.warn("The change was sent, but its result could not be read: " + domain.Classify(err).Message)
}

// perform runs the parts in order. It fails only if none is known to have been done.
func perform(ctx context.Context, parts []part) (progress, error) {
	ctx, cancel := leavingTime(ctx)
	defer cancel()
	var (
		report   progress
		failures []string
		worst    error
	)
	for _, part := range parts {
		result := partResult{Part: part.name, Outcome: outcomeSkipped}
		if report.halt == nil {
			err := part.run(ctx)
			if result.Outcome, result.Detail = outcomeOf(err); halts(ctx, err) {
				report.halt = err
			}
			if worst == nil || result.Outcome == outcomeUnknown {
				worst = err
			}
		}
		if result.Outcome != outcomeDone {
			failures = append(failures, strings.TrimSpace(part.name+": "+result.Outcome+". "+result.Detail))
		}
		report.Parts = append(report.Parts, result)
	}
	switch {
	case len(failures) == 0:
	case len(failures) < len(parts):
		report.warn("Not every part was done: see parts.")
	case len(parts) == 1:
		return report, worst
	default:
		return report, domain.KindOf(worst).Withf("%s", strings.Join(failures, " ")).Because(worst)
	}
	return report, nil
}

func outcomeOf(err error) (outcome, detail string) {
	switch {
	case err == nil:
		return outcomeDone, ""
	case errors.Is(err, domain.ErrOutcomeUnknown):
		return outcomeUnknown, domain.Classify(err).Message
	}
	return outcomeFailed, domain.Classify(err).Message
}

// halts tells a failure that the next request would meet too from one that is about this request.
func halts(ctx context.Context, err error) bool {
	kind := domain.KindOf(err)
	return err != nil && (ctx.Err() != nil || kind.Outage() || kind == domain.ErrRateLimited || kind == domain.ErrCredentialDead)
}

// leavingTime ends a little before the call's own deadline, so that a report of what was done still gets out.
func leavingTime(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Until(deadline)*5/6)
}
