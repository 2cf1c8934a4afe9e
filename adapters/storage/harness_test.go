package storage_test

import (
	"crypto/rand"
	"database/sql"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

// rivals is how many callers race in a contention case.
const rivals = 20

// now has the store's resolution, so that times come back equal.
var now = time.Now().UTC().Truncate(time.Millisecond)

// site is one empty database, and the options that open it.
type site struct{ storage.Options }

// onBoth runs a case of the conformance suite on each database.
func onBoth(t *testing.T, test func(*testing.T, site)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, sqliteSite(t).withKeys(storage.GenerateKey())) })
	t.Run("postgres", func(t *testing.T) { test(t, postgresSite(t)) })
}

func postgresSite(t *testing.T) site {
	return site{storage.Options{Provider: "sample", DatabaseURL: domain.Secret(pgtest.URL(t))}}.withKeys(storage.GenerateKey())
}

func sqliteSite(t *testing.T) site {
	return site{storage.Options{Provider: "sample", DataDir: filepath.Join(t.TempDir(), "data")}}
}

func (at site) withKeys(keys ...string) site {
	at.Keys = func() (storage.Keys, error) { return storage.ParseKeys(strings.Join(keys, ",")) }
	return at
}

// open stands for one more process on the database.
func (at site) open(t *testing.T) *storage.Store {
	t.Helper()
	store, err := storage.Open(t.Context(), at.Options)
	testkit.Check(t, err)
	t.Cleanup(func() { _ = store.Close() }) // the cases about closing check its error themselves
	return store
}

func (at site) wantRefused(t *testing.T, texts ...string) {
	t.Helper()
	store, err := storage.Open(t.Context(), at.Options)
	if err == nil {
		t.Fatalf("the store opened (and closed with %v)", store.Close())
	}
	wantMessage(t, err, texts...)
}

// connect goes behind the store's back. The caller closes the connection.
func (at site) connect(t *testing.T) *sql.DB {
	t.Helper()
	driver, source := "pgx", at.DatabaseURL.Reveal()
	if source == "" {
		driver, source = "sqlite", filepath.Join(at.DataDir, "gatehouse.db")+"?_pragma=busy_timeout(4000)"
	}
	db, err := sql.Open(driver, source)
	testkit.Check(t, err)
	return db
}

func (at site) exec(t *testing.T, statement string, args ...any) {
	t.Helper()
	db := at.connect(t)
	defer db.Close()
	_, err := db.ExecContext(t.Context(), statement, args...)
	testkit.Check(t, err)
}

// count takes what follows FROM.
func (at site) count(t *testing.T, rows string) (n int) {
	t.Helper()
	db := at.connect(t)
	defer db.Close()
	testkit.Check(t, db.QueryRowContext(t.Context(), `SELECT count(*) FROM `+rows).Scan(&n))
	return n
}

// race makes the call from many goroutines at once, spread over two processes, and counts the outcomes. Success is "".
func (at site) race(t *testing.T, call func(store *storage.Store, i int) error) map[domain.Kind]int {
	t.Helper()
	stores := []*storage.Store{at.open(t), at.open(t)}
	outcomes := map[domain.Kind]int{}
	for _, err := range together(rivals, func(i int) error { return call(stores[i%len(stores)], i) }) {
		if outcomes[domain.KindOf(err)]++; domain.KindOf(err).Outage() {
			t.Log(err)
		}
	}
	return outcomes
}

func together(n int, call func(i int) error) []error {
	errs, start := make([]error, n), make(chan struct{})
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() {
			<-start
			errs[i] = call(i)
		})
	}
	close(start)
	running.Wait()
	return errs
}

// result is what a store's method returned, for a test to assert on in one line.
type result[T any] struct {
	value T
	err   error
}

func got[T any](value T, err error) result[T] { return result[T]{value, err} }

func (r result[T]) ok(t *testing.T) T {
	t.Helper()
	testkit.Check(t, r.err)
	return r.value
}

func (r result[T]) is(t *testing.T, want T) {
	t.Helper()
	wantEqual(t, r.ok(t), want)
}

func (r result[T]) fails(t *testing.T, kind domain.Kind) {
	t.Helper()
	wantKind(t, r.err, kind)
}

func wantEqual[T any](t *testing.T, have, want T) {
	t.Helper()
	redirects := cmp.Transformer("uri", domain.Redirect.String)
	if diff := cmp.Diff(want, have, redirects, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

func wantKind(t *testing.T, err error, kind domain.Kind) {
	t.Helper()
	if domain.KindOf(err) != kind {
		t.Fatalf("got %v (%s), want %s", err, domain.KindOf(err), kind)
	}
}

func wantMessage(t *testing.T, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Fatalf("got %v, want an error that says %q", err, text)
		}
	}
}

func unique(prefix string) string { return prefix + "-" + rand.Text() }

func eventually(t *testing.T, holds func() bool) {
	t.Helper()
	for giveUp := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(giveUp) {
			t.Fatal("it never happened")
		}
	}
}
