package storage_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
	"github.com/gatehouse/gatehouse/ports"
	"github.com/gatehouse/gatehouse/ports/porttest"
)

func TestVaultConformsOnSQLite(t *testing.T) {
	t.Parallel()
	opts := storage.Options{DataDir: t.TempDir()}
	porttest.TokenVault(t, openVault(t, opts), openVault(t, opts))
}

func TestVaultConformsOnPostgreSQL(t *testing.T) {
	t.Parallel()
	key := storage.GenerateKey()
	opts := storage.Options{DatabaseURL: domain.Secret(pgtest.URL(t)), Keys: func() (storage.Keys, error) { return storage.ParseKeys(key) }}
	porttest.TokenVault(t, openVault(t, opts), openVault(t, opts))
}

func openVault(t *testing.T, opts storage.Options) ports.TokenVault {
	t.Helper()
	store, err := storage.Open(t.Context(), opts)
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, store.Close()) })
	return store.Vault()
}
