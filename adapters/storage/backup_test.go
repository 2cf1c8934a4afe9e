package storage_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestABackupTakenUnderTrafficRestores(t *testing.T) {
	at, ctx := sqliteSite(t).withKeys(storage.GenerateKey()), t.Context()
	store, credential := at.open(t), sampleCredential()
	grant, pair := connect(t, store, "ann", "editor")
	testkit.Check(t, store.Vault().Put(ctx, "ann", credential))
	restored := at
	restored.DataDir = t.TempDir()
	testkit.Check(t, errors.Join(together(rivals, func(i int) error {
		if i == rivals/2 {
			return store.Backup(ctx, filepath.Join(restored.DataDir, "gatehouse.db"))
		}
		session, code := sampleGrant("ann", domain.SessionClientID)
		return store.CreateGrant(ctx, session, code)
	})...))

	store = restored.open(t)
	wantEqual(t, got(store.Token(ctx, pair.Access.Hash())).ok(t).Grant, grant)
	got(store.CurrentPair(ctx, grant.ID)).is(t, pair)
	got(store.Vault().Get(ctx, "ann")).is(t, credential)
	wantEqual(t, restored.count(t, "grants WHERE id NOT IN (SELECT grant_id FROM tokens)"), 0)
}

func TestABackupOverwritesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, target := at.open(t), filepath.Join(t.TempDir(), "notes")
		testkit.Check(t, os.WriteFile(target, []byte("precious"), 0o600))
		want := "needs a new file"
		if store.Shared() {
			want = "pg_dump"
		}
		wantMessage(t, store.Backup(t.Context(), target), want)
		got(os.ReadFile(target)).is(t, []byte("precious"))
	})
}
