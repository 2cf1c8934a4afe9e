package production

import (
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// The OpenID Connect sandbox's accounts. It rotates refresh tokens and punishes their reuse, so it notices a lost credential.
const (
	alice, aliceID, aliceEmail = "alice", "user_alice", "alice@example.com"
	bob, bobID                 = "bob", "user_bob"
	whoAmI                     = "oidc_user_get"
)

// deployment is a server together with what it takes to open its store.
type deployment struct {
	*testkit.Server
	env map[string]string
}

func deploy(t *testing.T, opts testkit.Options) deployment {
	t.Helper()
	return deployment{testkit.Start(t, oidc.Provider(), opts), maps.Clone(opts.Env)}
}

// eachStore runs a test against a server on SQLite, and one on PostgreSQL.
func eachStore(t *testing.T, test func(*testing.T, deployment)) {
	t.Parallel()
	t.Run("SQLite", func(t *testing.T) {
		t.Parallel()
		test(t, deploy(t, testkit.Options{}))
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		t.Parallel()
		test(t, deploy(t, testkit.Options{Env: pgtest.Env(t)}))
	})
}

// seed writes to the store beside the server, for rows that would take too long to come by honestly.
func (d deployment) seed(t *testing.T, write func(*storage.Store)) {
	t.Helper()
	opts := storage.Options{DataDir: d.DataDir, DatabaseURL: domain.Secret(d.env["GATEHOUSE_DATABASE_URL"]), MustExist: true}
	if keys := d.env["GATEHOUSE_KEYS"]; keys != "" {
		opts.Keys = func() (storage.Keys, error) { return storage.ParseKeys(keys) }
	}
	store, err := storage.Open(t.Context(), opts)
	testkit.Check(t, err)
	write(store)
	testkit.Check(t, store.Close())
}

// run runs a command that must succeed, and returns its output.
func (d deployment) run(t *testing.T, args ...string) string {
	t.Helper()
	out, err := d.Run(t.Context(), args...)
	if err != nil {
		t.Fatalf("%q: %v", args, err)
	}
	return out
}

// refuses runs a command that must fail for the reason, and print no result.
func (d deployment) refuses(t *testing.T, reason string, args ...string) {
	t.Helper()
	if out, err := d.Run(t.Context(), args...); err == nil || !strings.Contains(err.Error(), reason) || out != "" {
		t.Errorf("%q printed %q and ended with %v; want only an error with %q", args, out, err, reason)
	}
}

// ask runs a command with --json.
func ask[T any](t *testing.T, d deployment, args ...string) T {
	t.Helper()
	return testkit.Decode[T](t, d.run(t, append(args, "--json")...))
}

func (d deployment) audit(t *testing.T, filters ...string) []domain.Event {
	t.Helper()
	return ask[[]domain.Event](t, d, append([]string{"audit", "--limit", "0"}, filters...)...)
}

// adminActions lists what operators have done, newest first.
func (d deployment) adminActions(t *testing.T) []string {
	t.Helper()
	return pluck(d.audit(t, "--type", "admin_action"), func(e domain.Event) string { return e.Details.Action })
}

// bobsSession signs Bob in for a session token.
func (d deployment) bobsSession(t *testing.T) testkit.Tokens {
	t.Helper()
	return d.finishSession(t, bob, d.Do(t, testkit.Request{Path: "/auth/login"}).Want(t, http.StatusFound).Header.Get("Location"))
}

func (d deployment) finishSession(t *testing.T, account, atProvider string) testkit.Tokens {
	t.Helper()
	page, err := d.Browser(t, account).Within().Open(t.Context(), atProvider)
	testkit.Check(t, err)
	answer := d.Do(t, testkit.Request{Path: "/auth/callback?" + page.Callback().Encode()}).Want(t, http.StatusOK)
	return testkit.Tokens{Access: testkit.Decode[struct{ Token string }](t, answer.Body).Token}
}

// serves checks that the tokens reach the vendor as the user.
func (d deployment) serves(t *testing.T, tokens testkit.Tokens, userID string) {
	t.Helper()
	d.Do(t, testkit.CallTool(tokens.Access, whoAmI, "")).Want(t, http.StatusOK, userID)
}

func (d deployment) rejects(t *testing.T, tokens testkit.Tokens) {
	t.Helper()
	d.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusUnauthorized)
	if refreshed := d.Do(t, tokens.RefreshRequest()); !strings.Contains(refreshed.Body, `"invalid_`) {
		t.Fatalf("a refresh got %s; want invalid_grant or invalid_client", refreshed)
	}
}

// letChangesSpread waits the second within which a change must hold in every process.
// A slow machine only makes the wait longer, so it cannot fail a test.
func letChangesSpread() { time.Sleep(time.Second) }

func pause() { time.Sleep(20 * time.Millisecond) }

func waitUntil(t *testing.T, what string, done func() bool) {
	t.Helper()
	for began := time.Now(); !done(); pause() {
		if time.Since(began) > time.Minute {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func pluck[Row, Field any](rows []Row, field func(Row) Field) []Field {
	fields := make([]Field, len(rows))
	for i, row := range rows {
		fields[i] = field(row)
	}
	return fields
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func shows(t *testing.T, output string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(output, text) {
			t.Errorf("%q is missing from:\n%s", text, output)
		}
	}
}

func writeFile(t *testing.T, content string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "file")
	testkit.Check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
