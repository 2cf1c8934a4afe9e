package storage_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestEachRowIsSweptOnceItsTimeIsUp(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		connect(t, store, "ann", "editor")
		testkit.Check(t, store.Vault().Put(ctx, "ann", sampleCredential()))
		testkit.Check(t, store.Vault().Put(ctx, "no grant", sampleCredential()))
		testkit.Check(t, store.SaveSignIn(ctx, sampleSignIn()))
		testkit.Check(t, store.SpendAssertion(ctx, "editor", "id", now.Add(2*time.Minute)))
		_, _, err := store.AddToCount(ctx, "ann", 1, now)
		testkit.Check(t, err)

		left := map[string]int{"counts": 1, "assertions": 1, "pairs": 1, "sign_ins": 1, "changes": 3, "credentials": 2, "tokens": 3, "events": 1, "grants": 1, "users": 1}
		for _, step := range []struct {
			after time.Duration
			swept map[string]int
		}{
			{time.Minute, nil},
			{2 * time.Minute, map[string]int{"counts": 1}},
			{grace, map[string]int{"assertions": 1}},
			{domain.SignInLifetime, map[string]int{"pairs": 1}},
			{time.Hour, map[string]int{"sign_ins": 1}},
			{7 * day, map[string]int{"changes": 3, "credentials": 1}},
			{30 * day, map[string]int{"tokens": 2}},
			{90 * day, map[string]int{"events": 1}},
			{91 * day, map[string]int{"grants": 1, "tokens": 1, "credentials": 1}},
		} {
			testkit.Check(t, store.Sweep(ctx, now.Add(step.after), 30*day))
			for table := range left {
				left[table] -= step.swept[table]
				if have := at.count(t, table); have != left[table] {
					t.Errorf("after %v, %s has %d rows, want %d", step.after, table, have, left[table])
				}
			}
		}
	})
}

func TestOnlyUnusedRegistrationsExpire(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		connect(t, store, "ann", "used")
		for _, source := range []domain.ClientSource{domain.ClientRegistered, domain.ClientDocument, domain.ClientOperator, domain.ClientPinned} {
			testkit.Check(t, store.SaveClient(ctx, sampleClient(t, string(source), source)))
		}
		clientsAfter := func(d time.Duration) (ids []string) {
			testkit.Check(t, store.Sweep(ctx, now.Add(d), 0))
			for _, client := range got(store.Clients(ctx)).ok(t) {
				ids = append(ids, client.ID)
			}
			return ids
		}
		wantEqual(t, clientsAfter(7*day), []string{"document", "operator", "pinned", "registered", "used"})
		wantEqual(t, clientsAfter(7*day+time.Second), []string{"operator", "pinned", "used"})
		wantEqual(t, clientsAfter(3650*day), []string{"operator", "pinned", "used"})
		wantEqual(t, at.count(t, "events"), 1) // no retention means for ever
	})
}

// flood inserts many rows at once. The values may use n, which counts from 1.
func (at site) flood(t *testing.T, rows int, into, values string) {
	t.Helper()
	at.exec(t, fmt.Sprintf(`WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < %d)
		INSERT INTO %s SELECT %s FROM numbers`, rows, into, values))
}

func TestWhatStrangersCanAddIsBounded(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		connect(t, store, "ann", "used")
		store.Record(sampleEvent(domain.EventAdminAction))
		wantEqual(t, len(eventsOf(t, store, domain.EventAdminAction)), 1)
		newest := sampleSignIn()
		testkit.Check(t, store.SaveSignIn(ctx, newest))
		later := fmt.Sprint(now.UnixMilli(), " + n")
		at.flood(t, 22_500, "sign_ins", `'h' || n, (SELECT sealed FROM secrets LIMIT 1), `+later)
		at.flood(t, 22_500, "clients", `'c' || n, '', 'registered', '', true, '', '', '', `+later+`, 0, 0, 0`)
		at.flood(t, 102_500, "events (at, type, user_id, client_id, ip, user_agent, success, details)", `n, 'token_rejected', '', '', '', '', false, '{}'`)

		replicas := []*storage.Store{store, at.open(t)}
		wantEqual(t, together(len(replicas), func(i int) error { return replicas[i].Sweep(ctx, now, 0) }), []error{nil, nil})

		wantEqual(t, at.count(t, "sign_ins"), 20_000)
		wantEqual(t, at.count(t, "clients WHERE used_at = 0"), 20_000)
		wantEqual(t, at.count(t, "events WHERE type = 'token_rejected'"), 100_000)
		wantEqual(t, at.count(t, "events WHERE type <> 'token_rejected'"), 2)
		got(store.SignIn(ctx, newest.ID)).is(t, newest)
		got(store.Client(ctx, "used")).ok(t)
		got(store.Client(ctx, "c22500")).ok(t)
	})
}

func TestBackgroundWorkNeverWaitsForARowInUse(t *testing.T) {
	t.Parallel()
	at, ctx := postgresSite(t), t.Context()
	store, db := at.open(t), at.connect(t)
	defer db.Close()
	held, _ := connect(t, store, "ann", "editor")
	connect(t, store, "bob", "editor")
	tx := got(db.BeginTx(ctx, nil)).ok(t)
	got(tx.ExecContext(ctx, `UPDATE grants SET client_name = '' WHERE id = $1`, held.ID)).ok(t)

	store.Record(held.Event(domain.EventToolCall, domain.Peer{}).At(now.Add(time.Hour)))
	wantEqual(t, len(eventsOf(t, store, domain.EventToolCall)), 1)
	testkit.Check(t, store.Sweep(ctx, now.Add(91*day), 0))
	testkit.Check(t, tx.Commit())
	wantEqual(t, at.count(t, "grants"), 1)
}
