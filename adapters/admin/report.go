package admin

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	hoursShown = 24
	rowsShown  = 20
)

// report is the dashboard's figures. Its JSON form is public.
type report struct {
	Since             time.Time           `json:"since"`
	Until             time.Time           `json:"until"`
	SignIns           attempts            `json:"sign_ins"`
	TimeToToken       *waits              `json:"time_to_token"`
	Refreshes         attempts            `json:"refreshes"`
	Active            domain.Census       `json:"active"`
	Hours             [hoursShown]hour    `json:"hours"`
	FailedConnections []domain.EventGroup `json:"failed_connections"`
	Errors            []domain.EventGroup `json:"commonest_errors"`
	Recent            []domain.Event      `json:"recent_events"`
	// Unstored is the one figure that is this process's own.
	Unstored uint64 `json:"unstored_events"`
}

type hour struct {
	Start     time.Time `json:"start"`
	SignIns   attempts  `json:"sign_ins"`
	Refreshes attempts  `json:"refreshes"`
}

type attempts struct {
	Succeeded int `json:"succeeded"`
	Failed    int `json:"failed"`
	// Rate is nil until there has been an attempt.
	Rate *float64 `json:"success_rate"`
}

func (a attempts) Total() int { return a.Succeeded + a.Failed }

func (a *attempts) add(events domain.EventCount) {
	if events.Failure == "" {
		a.Succeeded += events.Count
	} else {
		a.Failed += events.Count
	}
	a.Rate = new(float64(a.Succeeded) / float64(a.Total()))
}

type waits struct {
	Median float64 `json:"median_seconds"`
	P95    float64 `json:"p95_seconds"`
}

// waitsOf returns the nearest-rank percentiles, or nil for no durations.
func waitsOf(durations []time.Duration) *waits {
	if len(durations) == 0 {
		return nil
	}
	slices.Sort(durations)
	percentile := func(p int) float64 {
		return durations[int(math.Ceil(float64(p*len(durations))/100))-1].Seconds()
	}
	return &waits{Median: percentile(50), P95: percentile(95)}
}

// readReport covers this clock hour and the 23 before it.
func readReport(ctx context.Context, log ports.ActivityLog, now time.Time) (report, error) {
	now = now.UTC()
	since := now.Truncate(time.Hour).Add((1 - hoursShown) * time.Hour)
	census, err := log.Census(ctx, now)
	if err != nil {
		return report{}, err
	}
	activity, err := log.Activity(ctx, since, rowsShown)
	if err != nil {
		return report{}, err
	}
	dropped, thinned := log.UnstoredEvents()
	r := report{
		Since: since, Until: now.Truncate(time.Second), Active: census, TimeToToken: waitsOf(activity.TokenWaits), Unstored: dropped + thinned,
		FailedConnections: notNil(activity.FailedConnections), Errors: notNil(activity.Errors), Recent: notNil(activity.Recent),
	}
	for i := range r.Hours {
		r.Hours[i].Start = since.Add(time.Duration(i) * time.Hour)
	}
	for _, events := range activity.Counts {
		r.count(events)
	}
	return r, nil
}

func (r *report) count(events domain.EventCount) {
	// Another replica's clock may already be in the next hour.
	h := &r.Hours[min(events.Hour.Sub(r.Since)/time.Hour, hoursShown-1)]
	switch {
	case events.EndsSignIn():
		r.SignIns.add(events)
		h.SignIns.add(events)
	case events.EndsRefresh():
		r.Refreshes.add(events)
		h.Refreshes.add(events)
	}
}

// notNil makes an empty list [] in JSON, and not null.
func notNil[T any](list []T) []T { return append([]T{}, list...) }
