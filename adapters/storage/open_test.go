package storage_test

import (
	"errors"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestProcessesThatCreateAStoreAtOnceAgree(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		if at.DataDir != "" {
			at.Keys = nil // they race to generate the key as well
		}
		secrets := make([][32]byte, 8)
		testkit.Check(t, errors.Join(together(len(secrets), func(i int) error {
			store, err := storage.Open(t.Context(), at.Options)
			if err != nil {
				return err
			}
			secrets[i], err = store.Secret(t.Context(), "signing")
			return errors.Join(err, store.Close())
		})...))
		store := at.open(t)
		for _, secret := range secrets {
			got(store.Secret(t.Context(), "signing")).is(t, secret)
		}
		if got(store.Secret(t.Context(), "other")).ok(t) == secrets[0] {
			t.Error("two names share a secret")
		}
		wantEqual(t, store.Shared(), at.DatabaseURL != "")
	})
}

func TestARefusedStoreSaysWhyAndIsLeftAsItWas(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		_, pair := connect(t, at.open(t), "ann", "editor")

		at.withKeys(storage.GenerateKey()).wantRefused(t, "wrong key", "GATEHOUSE_KEYS")
		other := at
		other.Provider = "other"
		other.wantRefused(t, `belongs to the provider "sample", not "other"`)
		at.exec(t, `INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, true)`)
		at.wantRefused(t, "format 9999", "newer than this binary")
		at.exec(t, `DELETE FROM goose_db_version WHERE version_id = 9999`)

		other.Provider = ""
		got(other.open(t).Token(t.Context(), pair.Access.Hash())).ok(t)
	})
}

func TestAClosedStoreIsAnOutageAndNeverAMiss(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		testkit.Check(t, store.Ping(ctx))
		testkit.Check(t, store.Close())
		for _, err := range []error{
			store.Ping(ctx),
			got(store.Client(ctx, "editor")).err,
			got(store.Token(ctx, "hash")).err,
			got(store.Grants(ctx, domain.GrantFilter{})).err,
			got(store.Vault().Get(ctx, "ann")).err,
			store.TakeSignIn(ctx, "id"),
			store.SpendAssertion(ctx, "editor", "id", now),
			store.IssuePair(ctx, "grant", samplePair(1), grace, domain.Event{}),
		} {
			wantKind(t, err, domain.ErrUnavailable)
		}
	})
}

func TestOnlyItsOwnerCanReadASQLiteStore(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	at := sqliteSite(t)
	store := at.open(t)
	connect(t, store, "ann", "editor")
	testkit.Check(t, store.Backup(t.Context(), filepath.Join(at.DataDir, "copy")))

	modes := map[string]fs.FileMode{".": got(os.Stat(at.DataDir)).ok(t).Mode().Perm()}
	for _, file := range got(os.ReadDir(at.DataDir)).ok(t) {
		modes[file.Name()] = got(file.Info()).ok(t).Mode()
	}
	wantEqual(t, modes, map[string]fs.FileMode{
		".": 0o700, "keys": 0o600, "gatehouse.db": 0o600, "gatehouse.db-wal": 0o600, "gatehouse.db-shm": 0o600, "copy": 0o600,
	})
}

func TestADataFolderMayHaveAnyName(t *testing.T) {
	at := sqliteSite(t)
	at.DataDir += " é #1 100%41 &mode=ro"
	connect(t, at.open(t), "ann", "editor")
	wantEqual(t, len(got(os.ReadDir(filepath.Dir(at.DataDir))).ok(t)), 1)
}

func TestADataFolderThatCannotServeIsExplained(t *testing.T) {
	at := sqliteSite(t)
	mistyped := at
	mistyped.MustExist = true
	mistyped.wantRefused(t, "there is no store in "+at.DataDir)
	wantEqual(t, storage.HasSQLite(at.DataDir), false)

	testkit.Check(t, at.open(t).Close())
	keys := filepath.Join(at.DataDir, "keys")
	site{storage.Options{DataDir: keys}}.wantRefused(t, "cannot create --data-dir")
	testkit.Check(t, os.WriteFile(keys, []byte("short"), 0o600))
	at.wantRefused(t, keys, "not 32 bytes")
	testkit.Check(t, os.Remove(keys))
	at.wantRefused(t, "has no key")
	testkit.Check(t, os.WriteFile(filepath.Join(at.DataDir, "gatehouse.db"), []byte(strings.Repeat("not SQLite ", 100)), 0o600))
	at.withKeys(storage.GenerateKey()).wantRefused(t, "not a database")
}

func TestADatabaseURLNeverReachesAnError(t *testing.T) {
	listener := got(net.Listen("tcp", "127.0.0.1:0")).ok(t)
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			conn.Close()
		}
	}()
	password := unique("password")
	for address, want := range map[string]string{listener.Addr().String(): "cannot open the postgres store", "[bad": "percent-encoded"} {
		at := site{storage.Options{DatabaseURL: domain.Secret("postgres://user:" + password + "@" + address + "/db")}}
		at.wantRefused(t, "GATEHOUSE_KEYS")
		_, err := storage.Open(t.Context(), at.withKeys(storage.GenerateKey()).Options)
		if wantMessage(t, err, want); strings.Contains(err.Error(), password) {
			t.Errorf("the password is in %q", err)
		}
	}
}
