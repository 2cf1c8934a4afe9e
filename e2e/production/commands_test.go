package production

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

func TestOtherPeoplesTextCannotDriveATerminal(t *testing.T) {
	t.Parallel()
	const hostile = "Mallory\x1b[2J\u009b31m\u202e\x7f\a\r\nforged\trow"
	d := deploy(t, testkit.Options{})
	now, identity := time.Now(), domain.Identity{Subject: "mallory", Name: hostile, Workspaces: []domain.Workspace{{ID: "w", Name: hostile}}}
	d.seed(t, func(store *storage.Store) {
		event := domain.Event{Time: now, Type: domain.EventAuthFailure, UserID: hostile, UserAgent: hostile, Details: domain.EventDetails{Reason: hostile}}
		grant := domain.Grant{ID: "g", Identity: identity, ClientID: "c", ClientName: hostile, ExpiresAt: now.Add(time.Hour)}
		testkit.Check(t, store.SaveUser(t.Context(), identity, now))
		testkit.Check(t, store.SaveClient(t.Context(), domain.Client{ID: "c", Name: hostile, CreatedAt: now}))
		testkit.Check(t, store.CreateGrant(t.Context(), grant, domain.Token{Hash: "h", Generation: 1, ExpiresAt: grant.ExpiresAt}, event))
	})
	inert := func(command string, lines int) {
		t.Helper()
		out := d.run(t, strings.Fields(command)...)
		drives := func(r rune) bool { return r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }
		if !strings.Contains(out, "Mallory") || strings.ContainsFunc(out, drives) || lines > 0 && strings.Count(out, "\n") != lines {
			t.Errorf("%s printed %s", command, strconv.QuoteToASCII(out))
		}
	}
	for _, listing := range []string{"clients list", "grants list", "users list", "audit"} {
		inert(listing, 2)
		inert(listing+" --json", 0)
	}
	same(t, d.audit(t)[0].UserAgent, hostile)
	inert("users set-tier mallory premium", 1)
	inert("users delete mallory", 1)
}

func TestAMistypedCommandFails(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{})
	d.refuses(t, `unknown command "lsit"`, "users", "lsit")
	d.refuses(t, `see "gatehouse grants list --help"`, "grants", "list", "--usr", alice)
	d.refuses(t, "give the user's id or email and the tier", "users", "set-tier", aliceID)
	d.refuses(t, "give one grant's id", "grants", "revoke", " ")
}

func TestACommandNeverCreatesAStore(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{})
	t.Run("SQLite", func(t *testing.T) {
		mistyped := filepath.Join(t.TempDir(), "mistyped")
		d.refuses(t, "there is no store in", "users", "list", "--data-dir", mistyped)
		if _, err := os.Stat(mistyped); err == nil {
			t.Error("the folder was created")
		}
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		for name, value := range pgtest.Env(t) {
			d.Setenv(name, value)
		}
		d.refuses(t, "there is no store in", "users", "list")
		// A store would have been sealed with the command's key, and would now refuse the server's.
		d.Restart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_KEYS": storage.GenerateKey()}})
		d.Stop(t)
	})
}

func TestACommandFindsTheOnlyDefaultStore(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	d := deploy(t, testkit.Options{Binary: testkit.Binary(t), Env: map[string]string{"GATEHOUSE_DATA_DIR": "", "XDG_DATA_HOME": home}})
	d.SignIn(t, alice)
	d.Setenv("GATEHOUSE_PROVIDER", "")
	shows(t, d.run(t, "users", "list"), aliceID)
	d.refuses(t, `belongs to the provider "oidc"`, "users", "list", "--provider", "clickup", "--data-dir", filepath.Join(home, "gatehouse", "oidc"))

	second, err := storage.Open(t.Context(), storage.Options{DataDir: filepath.Join(home, "gatehouse", "clickup")})
	testkit.Check(t, err)
	testkit.Check(t, second.Close())
	d.refuses(t, "there are stores for clickup and oidc", "users", "list")
	shows(t, d.run(t, "users", "list", "--provider", "oidc"), aliceID)

	d.Setenv("XDG_DATA_HOME", t.TempDir())
	d.refuses(t, "there is no store under", "users", "list")
}
