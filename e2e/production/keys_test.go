package production

import (
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/cmd"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

func (d deployment) newKey(t *testing.T) string {
	t.Helper()
	return strings.TrimSpace(d.run(t, "keys", "generate"))
}

func TestAKeyFileIsRotatedUnderARunningServer(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{})
	file := filepath.Join(d.DataDir, "keys")
	content, err := os.ReadFile(file)
	testkit.Check(t, err)
	oldKey, newKey := string(content), d.newKey(t)

	idle, session := d.SignIn(t, bob), d.bobsSession(t)
	pending, person := d.Flow(d.Register(t, testkit.PublicClient)), d.Browser(t, bob)
	consent, err := person.Open(t.Context(), pending.URL())
	testkit.Check(t, err)
	load := startTraffic(t, d, d.SignIn(t, alice))

	testkit.Check(t, os.WriteFile(file, []byte(newKey+"\r\n"+oldKey), 0o600))
	load.flows(t)
	shows(t, d.run(t, "keys", "reencrypt"), "needs only the first key")
	testkit.Check(t, os.WriteFile(file, []byte(newKey), 0o600))
	load.flows(t)
	busy := load.stopUninterrupted(t)[0]

	d.Restart(t, testkit.Options{})
	d.serves(t, d.Refresh(t, busy), aliceID)
	d.serves(t, d.Refresh(t, idle), bobID)
	d.serves(t, session, bobID)
	approved, err := person.Submit(t.Context(), consent, nil)
	testkit.Check(t, err)
	d.Do(t, pending.Redeem(approved.Callback().Get("code"))).Want(t, http.StatusOK)
	same(t, d.adminActions(t), []string{"keys reencrypt"})

	d.Setenv("GATEHOUSE_KEYS", oldKey)
	d.refuses(t, "wrong key", "users", "list")
}

func TestKeysAreRotatedByRollingRestarts(t *testing.T) {
	t.Parallel()
	c := startCluster(t, testkit.Options{})
	oldKey, newKey := c.env["GATEHOUSE_KEYS"], storage.GenerateKey()
	idle, session := c.SignIn(t, bob), c.bobsSession(t)
	load := startTraffic(t, c.deployment, c.SignIn(t, alice), c.SignIn(t, alice))
	roll := func(keys string) {
		c.rollingRestart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_KEYS": keys}}, load.flows)
	}
	roll(oldKey + "," + newKey)
	roll(newKey + "," + oldKey)
	shows(t, c.run(t, "keys", "reencrypt"), "needs only the first key")
	roll(newKey)
	for _, tokens := range load.stopUninterrupted(t) {
		c.servesEverywhere(t, tokens, aliceID)
	}
	c.servesEverywhere(t, c.Refresh(t, idle), bobID)
	c.servesEverywhere(t, session, bobID)
}

func TestAKeyThatIsDroppedEarlyStopsStartUpAndLosesNothing(t *testing.T) {
	t.Parallel()
	oldKey, newKey := storage.GenerateKey(), storage.GenerateKey()
	d := deploy(t, testkit.Options{Env: map[string]string{"GATEHOUSE_KEYS": oldKey}})
	tokens := d.SignIn(t, alice)
	d.Stop(t)
	d.Setenv("GATEHOUSE_KEYS", newKey)
	d.refuses(t, `only after "gatehouse keys reencrypt"`, "serve")
	d.refuses(t, "wrong key", "keys", "reencrypt")
	d.Restart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_KEYS": newKey + "," + oldKey}})
	d.serves(t, tokens, aliceID)
}

func TestReencryptingAheadOfAServerSignsNobodyOut(t *testing.T) {
	t.Parallel()
	oldKey := storage.GenerateKey()
	d := deploy(t, testkit.Options{Env: map[string]string{"GATEHOUSE_KEYS": oldKey}})
	tokens := d.SignIn(t, alice)
	d.Setenv("GATEHOUSE_KEYS", d.newKey(t)+","+oldKey)
	d.run(t, "keys", "reencrypt")
	d.Do(t, tokens.RefreshRequest()).Want(t, http.StatusInternalServerError)
	shows(t, d.Log(), "add it to GATEHOUSE_KEYS")
	d.Restart(t, testkit.Options{})
	d.serves(t, d.Refresh(t, tokens), aliceID)
}

// interrupter presses Ctrl-C on reading the text.
type interrupter struct {
	text      string
	interrupt context.CancelFunc
}

func (i interrupter) Write(line []byte) (int, error) {
	if strings.HasPrefix(string(line), i.text) {
		i.interrupt()
	}
	return len(line), nil
}

func TestReencryptShowsProgressAndResumes(t *testing.T) {
	t.Parallel()
	for name, store := range map[string]func(testing.TB) map[string]string{
		"SQLite": func(t testing.TB) map[string]string {
			return map[string]string{"GATEHOUSE_DATA_DIR": t.TempDir(), "GATEHOUSE_KEYS": storage.GenerateKey()}
		},
		"PostgreSQL": pgtest.Env,
	} {
		t.Run(name, func(t *testing.T) {
			const credentials = 450
			d := deploy(t, testkit.Options{Env: store(t)})
			d.DataDir = d.env["GATEHOUSE_DATA_DIR"]
			d.seed(t, func(store *storage.Store) {
				for i := range credentials {
					testkit.Check(t, store.Vault().Put(t.Context(), strconv.Itoa(i), domain.Credential{AccessToken: domain.Secret(strconv.Itoa(i))}))
				}
			})
			d.Stop(t)
			newKey := d.newKey(t)
			d.env["GATEHOUSE_KEYS"] = newKey + "," + d.env["GATEHOUSE_KEYS"]
			d.Setenv("GATEHOUSE_KEYS", d.env["GATEHOUSE_KEYS"])

			ctx, interrupt := context.WithCancel(t.Context())
			defer interrupt()
			program := cmd.Program{
				Providers: []provider.Definition{oidc.Provider()}, Getenv: func(name string) string { return d.env[name] },
				Stdout: io.Discard, Stderr: interrupter{"2", interrupt}, // after the first batch of 200 credentials
			}
			if err := program.Run(ctx, []string{"keys", "reencrypt"}); err == nil || !strings.Contains(err.Error(), "run this again") {
				t.Fatalf("the interrupted run ended with %v", err)
			}
			same(t, d.adminActions(t), nil)
			same(t, ask[map[string]int](t, d, "keys", "reencrypt"), map[string]int{"reencrypted": 250})
			shows(t, d.Log(), "0 of 250 (0%)\n200 of 250 (80%)\n250 of 250 (100%)\n")
			shows(t, d.run(t, "keys", "reencrypt"), "already")

			d.env["GATEHOUSE_KEYS"] = newKey
			d.seed(t, func(store *storage.Store) {
				for i := range credentials {
					credential, err := store.Vault().Get(t.Context(), strconv.Itoa(i))
					testkit.Check(t, err)
					same(t, credential.AccessToken.Reveal(), strconv.Itoa(i))
				}
			})
		})
	}
}
