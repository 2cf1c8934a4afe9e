package storage_test

import (
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestEventsAreFilteredAndListedNewestFirst(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store := at.open(t)
		signIn, call := sampleEvent(domain.EventAuthSuccess), sampleEvent(domain.EventToolCall).At(now.Add(time.Minute)).Took(1500*time.Microsecond)
		refusal := sampleEvent(domain.EventAuthFailure).At(call.Time).Failed(domain.StepToken, domain.ErrDenied.Withf("No.").Because(errors.New("for the log")))
		signIn.UserID, call.UserID, call.Details.Tool = "ann", "ann", "sample_get"
		for _, event := range []domain.Event{call, signIn, refusal} {
			store.Record(event)
		}
		refusal.Cause = nil
		for _, c := range []struct {
			filter domain.EventFilter
			want   []domain.Event
		}{
			{domain.EventFilter{}, []domain.Event{refusal, call, signIn}},
			{domain.EventFilter{Limit: 2}, []domain.Event{refusal, call}},
			{domain.EventFilter{UserID: "ann"}, []domain.Event{call, signIn}},
			{domain.EventFilter{FailedOnly: true}, []domain.Event{refusal}},
			{domain.EventFilter{Types: []domain.EventType{call.Type, refusal.Type}}, []domain.Event{refusal, call}},
			{domain.EventFilter{Since: call.Time, UserID: "ann"}, []domain.Event{call}},
			{domain.EventFilter{Until: call.Time}, []domain.Event{signIn}},
		} {
			got(store.Events(t.Context(), c.filter)).is(t, c.want)
		}
	})
}

func TestQueuedEventsAreWrittenUnaskedAndOnClose(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store := at.open(t)
		store.Record(sampleEvent(domain.EventToolCall))
		eventually(t, func() bool { return at.count(t, "events") == 1 })
		together(rivals, func(int) error {
			for range 100 {
				store.Record(sampleEvent(domain.EventToolCall))
			}
			return nil
		})
		testkit.Check(t, store.Close())
		wantEqual(t, at.count(t, "events"), 1+100*rivals)
	})
}

func TestAChangeAndItsEventStandOrFallTogether(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		grant, _ := connect(t, store, "ann", "editor")
		at.exec(t, `ALTER TABLE events RENAME TO unreachable`)
		got(store.RevokeGrants(ctx, domain.GrantFilter{ID: grant.ID}, sampleEvent(domain.EventTokenRevoked))).fails(t, domain.ErrUnavailable)
		got(store.Grants(ctx, domain.GrantFilter{})).is(t, []domain.Grant{grant})
	})
}

func TestAToolCallMarksItsGrantUsedEvenAfterAnOutage(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		grant, _ := connect(t, store, "ann", "editor")
		call := grant.Event(domain.EventToolCall, domain.Peer{}).At(now.Add(time.Hour))
		at.exec(t, `ALTER TABLE events RENAME TO unreachable`)
		store.Record(call)
		got(store.Events(ctx, domain.EventFilter{})).fails(t, domain.ErrUnavailable)
		at.exec(t, `ALTER TABLE unreachable RENAME TO events`)

		wantEqual(t, eventsOf(t, store, call.Type), []domain.Event{call})
		grant.LastUsedAt = call.Time
		got(store.Grants(ctx, domain.GrantFilter{})).is(t, []domain.Grant{grant})
	})
}

func TestEventsThatCannotBeKeptAreCounted(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store := at.open(t)
		at.exec(t, `DROP TABLE events`)
		for range 50_000 + 7 {
			store.Record(sampleEvent(domain.EventToolCall))
		}
		dropped, _ := store.UnstoredEvents()
		wantEqual(t, dropped, 7)
		wantMessage(t, store.Close(), "50000 audit events were dropped")
		store.Record(sampleEvent(domain.EventToolCall))
		dropped, _ = store.UnstoredEvents()
		wantEqual(t, dropped, 50_000+7+1)
	})
}

func TestAFloodOfRefusalsIsObservedButThinned(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		const flood = 5000
		var observed atomic.Int64
		at.Observe = func(domain.Event) { observed.Add(1) }
		store := at.open(t)
		for range flood {
			store.Record(sampleEvent(domain.EventTokenRejected).Failed(domain.StepBearer, domain.ErrUnauthenticated))
		}
		store.Record(sampleEvent(domain.EventAuthFailure).Failed(domain.StepToken, domain.ErrDenied))
		connect(t, store, "ann", "editor")

		stored := len(eventsOf(t, store, domain.EventTokenRejected))
		if _, thinned := store.UnstoredEvents(); stored == 0 || stored > flood/10 || stored+int(thinned) != flood {
			t.Errorf("of %d refusals, %d were stored and %d thinned", flood, stored, thinned)
		}
		wantEqual(t, len(eventsOf(t, store, domain.EventAuthFailure)), 1)
		wantEqual(t, observed.Load(), flood+2)
	})
}
