package production

import (
	"crypto/rand"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestTheAuditLogTellsAConnectionsStoryAndNoSecret(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		d.Restart(t, testkit.Options{Args: []string{"--allow", aliceEmail, "--rate-limit-free", "2", "--refresh-grace", "0"}})
		client := d.Register(t, testkit.PublicClient)
		for account, choice := range map[string]string{alice: "false", bob: "true"} {
			_, err := d.Browser(t, account).SignIn(t.Context(), d.Flow(client).URL(), url.Values{"approved": {choice}})
			testkit.Check(t, err)
		}
		flow := d.Flow(client)
		code := flow.Code(t, alice)
		first := client.Tokens(t, d.Do(t, flow.Redeem(code)))
		second := d.Refresh(t, first)
		call := testkit.CallTool(second.Access, whoAmI, "")
		call.Header = map[string]string{"User-Agent": "sample-client/1.0"}
		d.Do(t, call).Want(t, http.StatusOK)
		d.Do(t, testkit.CallTool(second.Access, whoAmI, `{"note":"a private argument"}`)).Want(t, http.StatusOK)
		d.Do(t, call).Want(t, http.StatusTooManyRequests)
		d.Do(t, first.RefreshRequest()).Want(t, http.StatusBadRequest)
		d.Do(t, call).Want(t, http.StatusUnauthorized)
		d.Do(t, client.Request("/revoke", url.Values{"token": {d.Flow(client).Tokens(t, alice).Refresh}})).Want(t, http.StatusOK)
		d.run(t, "users", "set-tier", aliceID, "premium")
		d.Stop(t)

		events := d.audit(t)
		for _, want := range []struct {
			kind    domain.EventType
			user    string
			success bool
		}{
			{"client_registered", "", true}, {"consent_refused", "", true}, {"auth_failure", bobID, false}, {"auth_success", aliceID, true},
			{"consent_given", aliceID, true}, {"token_issued", aliceID, true}, {"token_refreshed", aliceID, true}, {"tool_call", aliceID, true},
			{"rate_limited", aliceID, false}, {"token_reused", aliceID, false}, {"token_rejected", "", false}, {"token_revoked", aliceID, true},
			{"admin_action", aliceID, true},
		} {
			if !slices.ContainsFunc(events, func(e domain.Event) bool {
				return e.Type == want.kind && e.UserID == want.user && e.Success == want.success
			}) {
				t.Errorf("there is no event like %v in:\n%s", want, d.run(t, "audit"))
			}
		}
		calls := d.audit(t, "--type", "tool_call")
		e := calls[len(calls)-1]
		same(t, []string{e.ClientID, e.IP, e.UserAgent, e.Details.Tool, e.Details.Outcome}, []string{client.ID, "127.0.0.1", "sample-client/1.0", whoAmI, "ok"})
		same(t, e.Details.DurationMS > 0, true)
		same(t, slices.Sorted(maps.Keys(ask[[]map[string]json.RawMessage](t, d, "audit")[0])),
			[]string{"client_id", "details", "event_type", "ip_address", "success", "timestamp", "user_agent", "user_id"})

		everything := d.run(t, "audit", "--json") + d.Log()
		for _, secret := range []string{code, flow.Verifier, first.Access, first.Refresh, second.Access, second.Refresh, "a private argument"} {
			if strings.Contains(everything, secret) {
				t.Errorf("%q was recorded", secret)
			}
		}
	})
}

// record stores events that are told apart by their reasons.
func (d deployment) record(t *testing.T, events map[string]domain.Event) {
	d.seed(t, func(store *storage.Store) {
		for label, event := range events {
			event.Details.Reason = label
			store.Record(event)
		}
	})
}

func (d deployment) reasons(t *testing.T, filters string) string {
	t.Helper()
	return strings.Join(pluck(d.audit(t, strings.Fields(filters)...), func(e domain.Event) string { return e.Details.Reason }), " ")
}

func TestTheAuditLogIsFilteredByUserTypeAndTime(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		d.Stop(t) // or it would sweep the old events
		day := func(n int) time.Time { return time.Date(2020, time.January, n, 0, 0, 0, 0, time.UTC) }
		d.seed(t, func(store *storage.Store) {
			testkit.Check(t, store.SaveUser(t.Context(), domain.Identity{Subject: aliceID, Email: aliceEmail}, day(1)))
		})
		d.record(t, map[string]domain.Event{
			"a": {Time: day(1), Type: domain.EventAuthSuccess, UserID: aliceID, Success: true},
			"b": {Time: day(2), Type: domain.EventToolCall, UserID: aliceID, Success: true},
			"c": {Time: day(3), Type: domain.EventAuthFailure, UserID: "never_admitted"},
			"d": {Time: time.Now().Add(-time.Hour), Type: domain.EventToolCall, UserID: aliceID},
		})
		for filters, want := range map[string]string{
			"": "d c b a", "--limit 2": "d c", "--failed": "d c", "--since 2h": "d", "--until 1d": "c b a",
			"--user " + aliceEmail: "d b a", "--user never_admitted": "c", "--user %": "",
			"--type TOOL_CALL": "d b", "--type auth_success,auth_failure": "c a", "--type auth_success --type tool_call": "d b a",
			"--since 2020-01-02 --until 2020-01-03":                      "b",
			"--since 2020-01-03T01:00:00+01:00":                          "d c",
			"--user " + aliceID + " --type tool_call --until 2020-02-01": "b",
		} {
			if got := d.reasons(t, filters); got != want {
				t.Errorf("%q found %q; want %q", filters, got, want)
			}
		}
		d.refuses(t, "use one of client_registered", "audit", "--type", "login")
		d.refuses(t, "a date such as", "audit", "--since", "01/02/2020")
		d.refuses(t, "a date such as", "audit", "--since", "2020")
		d.refuses(t, "must be earlier", "audit", "--since", "1h", "--until", "2h")
	})
}

func TestAuditEventsAreKeptForTheRetention(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		aged := func(days int) domain.Event {
			return domain.Event{Time: time.Now().AddDate(0, 0, -days), Type: domain.EventAuthSuccess, UserID: aliceID, Success: true}
		}
		d.record(t, map[string]domain.Event{"6d": aged(6), "89d": aged(89), "91d": aged(91)})
		for _, step := range []struct{ retention, gone, kept string }{{"", "91d", "6d 89d"}, {"7d", "89d", "6d"}} {
			d.Restart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_AUDIT_RETENTION": step.retention}})
			waitUntil(t, "the old event is swept", func() bool { return !strings.Contains(d.reasons(t, ""), step.gone) })
			same(t, d.reasons(t, ""), step.kept)
		}
	})
}

func TestAShutdownWritesEveryToolCall(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		const calls = 100
		tokens := d.SignIn(t, alice)
		for range calls {
			d.serves(t, tokens, aliceID)
		}
		d.Stop(t)
		same(t, len(d.audit(t, "--type", "tool_call")), calls)
	})
}

func TestGrantsAndRevocationsAreRecordedBeforeTheyAreAcknowledged(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{Binary: testkit.Binary(t)})
	tokens := d.SignIn(t, alice)
	d.Do(t, tokens.Client.Request("/revoke", url.Values{"token": {tokens.Refresh}})).Want(t, http.StatusOK)
	d.Kill(t)
	same(t, len(d.audit(t, "--type", "consent_given,token_issued,token_revoked")), 3)
}

func TestAFloodOfBadTokensCannotFillTheDisk(t *testing.T) {
	t.Parallel()
	// The limit per address is off, as it is in effect for a flood from many addresses.
	d := deploy(t, testkit.Options{})
	tokens, began := d.SignIn(t, alice), time.Now()
	padding := strings.Repeat("x", 8<<10)
	for i := range 3000 {
		bad := testkit.ListTools(rand.Text() + padding)
		if i%2 == 0 {
			bad = testkit.Tokens{Client: testkit.OAuthClient{ID: padding}, Refresh: padding}.RefreshRequest()
		}
		bad.Header = map[string]string{"User-Agent": padding}
		d.Do(t, bad).Want(t, http.StatusUnauthorized)
	}
	d.serves(t, d.Refresh(t, tokens), aliceID)
	d.Stop(t)

	// Each bound is a burst, and then so many a second. The store counts the two steps apart.
	seconds := int(time.Since(began).Seconds()) + 1
	stored, logged := d.run(t, "audit", "--type", "token_rejected", "--limit", "0", "--json"), d.Log()
	events, lines := strings.Count(stored, `"timestamp"`), strings.Count(logged, "token_rejected")
	if events < 2*200 || events > 2*(200+seconds) || lines > 23*(seconds+1) || len(stored) > events<<10 || len(logged) > (lines+10)<<10 {
		t.Errorf("%d s of flood stored %d events in %d bytes, and logged %d in %d bytes", seconds, events, len(stored), lines, len(logged))
	}
	same(t, len(d.audit(t, "--type", "token_refreshed,tool_call")), 2)
}
