package compat

import (
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

// held is what the operator and the clients knew when a store was recorded. None of it opens anything else.
type held struct {
	MasterKey         string
	Client            testkit.OAuthClient
	Replaced, Current testkit.Tokens
	ReadOnly, Revoked testkit.Tokens
	Session           string
	// Listings are the admin commands' output.
	Listings map[string]string
}

var listings = []string{"users list", "grants list", "clients list", "audit"}

// options keep the public URL, to which tokens are bound, and let nothing expire.
func options(masterKey, dataDir, databaseURL string) testkit.Options {
	const century = "36500d"
	return testkit.Options{Env: map[string]string{
		"GATEHOUSE_KEYS": masterKey, "GATEHOUSE_DATA_DIR": dataDir, "GATEHOUSE_DATABASE_URL": databaseURL, "GATEHOUSE_PUBLIC_URL": "http://127.0.0.1:8742",
		"GATEHOUSE_ACCESS_TOKEN_TTL": century, "GATEHOUSE_REFRESH_TOKEN_TTL": century, "GATEHOUSE_SESSION_TTL": century,
		"GATEHOUSE_AUDIT_RETENTION": "0", "GATEHOUSE_REFRESH_GRACE": "0",
	}}
}

func TestEveryReleasedStoreOpensWhole(t *testing.T) {
	releases, err := os.ReadDir("testdata")
	if err != nil || len(releases) == 0 {
		t.Fatalf("there is no recorded store: %v", err)
	}
	for _, release := range releases {
		files := os.DirFS(filepath.Join("testdata", release.Name()))
		read := func(t *testing.T, name string) string {
			content, err := fs.ReadFile(files, name)
			testkit.Check(t, err)
			return string(content)
		}
		t.Run(release.Name()+"/SQLite", func(t *testing.T) {
			dataDir := t.TempDir()
			testkit.Check(t, os.WriteFile(filepath.Join(dataDir, "gatehouse.db"), []byte(read(t, "sqlite.db")), 0o600))
			stillServes(t, testkit.Decode[held](t, read(t, "sqlite.json")), dataDir, "")
		})
		t.Run(release.Name()+"/PostgreSQL", func(t *testing.T) {
			databaseURL := pgtest.URL(t)
			conn, err := pgx.Connect(t.Context(), databaseURL)
			testkit.Check(t, err)
			defer conn.Close(t.Context())
			_, err = conn.Exec(t.Context(), read(t, "postgres.sql"))
			testkit.Check(t, err)
			stillServes(t, testkit.Decode[held](t, read(t, "postgres.json")), "", databaseURL)
		})
	}
}

func stillServes(t *testing.T, h held, dataDir, databaseURL string) {
	s := testkit.Start(t, openphone.Provider(), options(h.MasterKey, dataDir, databaseURL))
	for _, command := range listings {
		holdsAll(t, command, list(t, s, command), h.Listings[command])
	}
	read := func(token string) testkit.Response {
		return s.Do(t, testkit.CallTool(token, "openphone_workspace_get", ""))
	}
	h.Current.Client, h.Replaced.Client = h.Client, h.Client
	for _, token := range []string{h.Replaced.Access, h.Current.Access, h.Session, s.Refresh(t, h.Current).Access} {
		read(token).Want(t, http.StatusOK, "ORalice")
	}
	read(h.ReadOnly.Access).Want(t, http.StatusOK, "ORbob")
	s.Do(t, testkit.CallTool(h.ReadOnly.Access, "openphone_message_send", "")).Want(t, http.StatusForbidden)
	read(h.Revoked.Access).Want(t, http.StatusUnauthorized)
	s.Do(t, testkit.Request{Method: http.MethodPost, Path: "/auth/refresh", Bearer: h.Session}).Want(t, http.StatusOK)

	s.Do(t, h.Replaced.RefreshRequest()).Want(t, http.StatusBadRequest, "already used")
	read(h.Current.Access).Want(t, http.StatusUnauthorized)
	read(s.Flow(h.Client).Tokens(t, "alice").Access).Want(t, http.StatusOK, "ORalice")
	if users := testkit.Decode[[]record](t, list(t, s, "users list")); len(users) != 2 {
		t.Errorf("signing in again made another user: %v", users)
	}
}

func list(t *testing.T, s *testkit.Server, command string) string {
	out, err := s.Run(t.Context(), append(strings.Fields(command), "--json")...)
	testkit.Check(t, err)
	return out
}

// record is a row of a listing.
type record = map[string]any

// holdsAll lets a later release add fields to a listing, but not lose or change one.
func holdsAll(t *testing.T, command, now, then string) {
	got, want := testkit.Decode[[]record](t, now), testkit.Decode[[]record](t, then)
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%s has %d rows, and had %d", command, len(got), len(want))
	}
	for i := range want {
		for field, value := range want[i] {
			if !reflect.DeepEqual(got[i][field], value) {
				t.Errorf("%s, row %d: %s is %v, and was %v", command, i, field, got[i][field], value)
			}
		}
	}
}
