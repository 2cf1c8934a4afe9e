package production

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

func TestABackupTakenWhileServingRestores(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{Binary: testkit.Binary(t)})
	idle := d.SignIn(t, bob)
	load := startTraffic(t, d, d.SignIn(t, alice), d.SignIn(t, alice))
	restored := filepath.Join(t.TempDir(), "it's a copy")
	testkit.Check(t, os.Mkdir(restored, 0o700))
	backup := filepath.Join(restored, "gatehouse.db")
	d.run(t, "backup", backup)
	load.flows(t)
	busy := load.stopUninterrupted(t)
	same(t, d.adminActions(t), []string{"backup"})
	d.Kill(t)

	info, err := os.Stat(backup)
	testkit.Check(t, err)
	same(t, info.Mode(), 0o600)
	d.Setenv("GATEHOUSE_DATA_DIR", restored)
	d.refuses(t, "has no key", "serve")

	testkit.Check(t, os.Rename(filepath.Join(d.DataDir, "keys"), filepath.Join(restored, "keys")))
	d.Restart(t, testkit.Options{})
	d.serves(t, idle, bobID)
	d.serves(t, d.Refresh(t, idle), bobID)
	same(t, len(ask[[]listedGrant](t, d, "grants", "list")), 3)

	// A client that has refreshed since the backup signs in again, under the id that it had.
	d.Do(t, busy[0].RefreshRequest()).Want(t, http.StatusBadRequest, "invalid_grant")
	d.serves(t, d.Flow(busy[0].Client).Tokens(t, alice), aliceID)
}

func TestABackupOverwritesNothing(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{})
	tokens, existing := d.SignIn(t, alice), writeFile(t, "last week's")
	for _, target := range []string{existing, filepath.Join(d.DataDir, "gatehouse.db"), t.TempDir(), filepath.Join(t.TempDir(), "missing", "copy.db")} {
		d.refuses(t, "needs a new file", "backup", target)
	}
	kept, err := os.ReadFile(existing)
	testkit.Check(t, err)
	same(t, string(kept), "last week's")
	d.serves(t, d.Refresh(t, tokens), aliceID)
	same(t, d.adminActions(t), nil)
}

func TestABackupOfPostgreSQLIsLeftToItsOwnTools(t *testing.T) {
	t.Parallel()
	deploy(t, testkit.Options{Env: pgtest.Env(t)}).refuses(t, "use pg_dump", "backup", filepath.Join(t.TempDir(), "copy.db"))
}
