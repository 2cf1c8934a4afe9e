package dashboard

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

func want[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestANewServerHasNoRatesRatherThanBadOnes(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		d.get(t, jsonPath, `"success_rate":null`, `"time_to_token":null`, `"failed_connections":[]`, `"recent_events":[]`)
		d.get(t, "/", "no attempts", "No connection has failed.")
	})
}

func TestReplicasShowTheSameFiguresForAllTraffic(t *testing.T) {
	t.Parallel()
	a := start(t, testkit.Options{Env: pgtest.Env(t)})
	b := withAdmin(t, a.Replica(t, testkit.Options{Args: []string{"--public-url", a.PublicURL}}), a.env)
	tokens := b.Refresh(t, a.Refresh(t, a.SignIn(t, "alice")))
	tokens = b.Refresh(t, tokens)
	a.SignIn(t, "bob")
	revoked(t, a, "Gone")
	b.Do(t, testkit.Request{Path: "/register", Body: "{}"}).Want(t, http.StatusBadRequest)
	b.Do(t, tokens.Client.Request("/token", url.Values{"grant_type": {"refresh_token"}, "refresh_token": {"stale"}})).Want(t, http.StatusBadRequest)

	b.figures(t) // this writes the refusals that it had queued
	a.figures(t)
	for _, d := range []deployment{a, b} {
		got := d.figures(t)
		want(t, "sign-ins", got.SignIns, attempts{Succeeded: 3, Failed: 1, Rate: 0.75})
		want(t, "refreshes", got.Refreshes, attempts{Succeeded: 3, Failed: 1, Rate: 0.75})
		want(t, "active", got.Active, domain.Census{AccessTokens: 5, Connections: 2, Users: 2})
		page := d.get(t, "/", "<strong>75%</strong>", "3 of 4", "2 connections, 2&nbsp;users") + d.get(t, jsonPath) + d.get(t, "/metrics", "gatehouse_active_tokens 5\n")
		for _, secret := range []string{tokens.Access, tokens.Refresh, d.Account(t, "alice").Secret} {
			if strings.Contains(page, secret) {
				t.Error("a secret is shown")
			}
		}
	}
}

func TestExpiredTokensAndUnredeemedCodesAreNotActive(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		d.SignIn(t, "alice")
		d.flow(t, "Slow").Code(t, "bob")
		want(t, "now", d.figures(t).Active, domain.Census{AccessTokens: 1, Connections: 1, Users: 1})
		later, err := d.store(t).Census(t.Context(), time.Now().Add(2*time.Hour))
		testkit.Check(t, err)
		want(t, "in two hours", later, domain.Census{Connections: 1, Users: 1})
	})
}

func TestEventsFallIntoTheirHoursAndOldOnesDropOut(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		now, issued := time.Now(), domain.NewEvent(domain.EventTokenIssued, domain.Peer{})
		earlier := now.Add(-5 * time.Hour)
		failure := domain.NewEvent(domain.EventAuthFailure, domain.Peer{}).Failed(domain.StepProvider, domain.ErrDenied)
		ofAccountPage := failure.At(earlier)
		ofAccountPage.ClientID = string(domain.PurposeAccount)
		events := []domain.Event{failure.At(earlier), ofAccountPage, failure.At(now.Add(-24 * time.Hour)), issued.Took(time.Hour).At(now.Add(-24 * time.Hour))}
		for n := range 19 {
			events = append(events, issued.Took(time.Duration(n+1)*time.Second).At(earlier))
		}
		d.record(t, append(events, issued.Took(time.Minute).At(now.Add(2*time.Hour)))...) // from a replica whose clock is ahead

		got := d.figures(t)
		want(t, "hours", len(got.Hours), 24)
		for i, hour := range got.Hours {
			var expected attempts
			if hour.Start.Equal(earlier.Truncate(time.Hour)) {
				expected = attempts{Succeeded: 19, Failed: 1, Rate: 0.95}
			} else if i == 23 {
				expected = attempts{Succeeded: 1, Rate: 1}
			}
			want(t, hour.Start.String(), hour.SignIns, expected)
		}
		want(t, "time to a token", [2]float64{got.TimeToToken.Median, got.TimeToToken.P95}, [2]float64{10, 19})
		d.get(t, "/", "<strong>95.2%</strong>", "<strong>10.0 s</strong>", ": 19 succeeded, 1 failed")
	})
}

func TestLikeFailuresAreGrouped(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		for _, client := range []string{"Twice", "Twice", "Once"} { // each try registers afresh
			open(t, d.Browser(t, "alice"), d.flow(t, client).With(url.Values{"code_challenge": nil}).URL())
		}
		d.figures(t)
		limited := domain.NewEvent(domain.EventRateLimited, domain.Peer{}).At(time.Now())
		odd := domain.NewEvent(domain.EventAuthFailure, domain.Peer{}).Failed(domain.StepToken, domain.ErrInvalid).At(time.Now())
		odd.Details.ClientName = "Odd \x00 'name' \\"
		d.record(t, limited.Failed("", domain.ErrRateLimited.Withf("Wait 9 seconds.")), limited.Failed("", domain.ErrRateLimited.Withf("Wait 8 seconds.")), odd)

		got := d.figures(t)
		want(t, "errors", counts(got.Errors), []int{3, 2, 1})
		want(t, "failed connections", counts(got.FailedConnections), []int{1, 1, 2})
		want(t, "the newest", got.FailedConnections[0].Latest.Details.ClientName, odd.Details.ClientName)
	})
}

func TestAFloodOfBadTokensIsOwnedUpToAndHidesNoOtherFailure(t *testing.T) {
	t.Parallel()
	d := start(t, testkit.Options{})
	stale := revoked(t, d, "Patient")
	for range 400 {
		d.Do(t, testkit.ListTools("stale")).Want(t, http.StatusUnauthorized)
	}
	d.Do(t, stale.RefreshRequest())

	got := d.figures(t)
	want(t, "failed refreshes", got.Refreshes.Failed, 1)
	want(t, "stored and unstored", got.Errors[0].Count+got.Unstored, 400)
	d.get(t, "/", "events unstored")
	want(t, "in the metrics", d.metric(t, `gatehouse_audit_events_dropped_total{reason="flood"}`), float64(got.Unstored))
	want(t, "all counted", d.metric(t, `gatehouse_events_total{outcome="malformed",step="bearer",type="token_rejected"}`), 400)
}

func TestToolCallsDoNotPushOutRecentEvents(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		d.SignIn(t, "alice")
		d.record(t, slices.Repeat([]domain.Event{domain.NewEvent(domain.EventToolCall, domain.Peer{}).At(time.Now())}, 100)...)
		var types []domain.EventType
		for _, event := range d.figures(t).Recent {
			types = append(types, event.Type)
		}
		slices.Sort(types)
		want(t, "recent", types, []domain.EventType{domain.EventAuthSuccess, domain.EventClientRegistered, domain.EventConsentGiven, domain.EventTokenIssued})
	})
}

func counts(groups []domain.EventGroup) (counts []int) {
	for _, group := range groups {
		counts = append(counts, group.Count)
	}
	return counts
}
