// Package pgtest gives each test an empty PostgreSQL schema of its own.
package pgtest

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const variable = "GATEHOUSE_TEST_DATABASE_URL"

// URL returns the address of a new schema on the server that GATEHOUSE_TEST_DATABASE_URL names, and drops
// the schema when the test ends. Without that variable, [testkit.Lacking] decides what becomes of the test.
func URL(t testing.TB) string {
	t.Helper()
	server := os.Getenv(variable)
	if server == "" {
		testkit.Lacking(t, "PostgreSQL; set "+variable)
	}
	address, err := url.Parse(server)
	if err != nil || !strings.HasPrefix(address.Scheme, "postgres") {
		t.Fatalf("%s must be a URL such as postgres://user@127.0.0.1:5432/test", variable)
	}
	schema := "gatehouse_test_" + strings.ToLower(rand.Text())
	execute(t, server, "CREATE SCHEMA "+schema)
	t.Cleanup(func() { execute(t, server, "DROP SCHEMA "+schema+" CASCADE") })
	query := address.Query()
	query.Set("options", "-csearch_path="+schema) // the spelling that both pgx and libpq take
	address.RawQuery = query.Encode()
	return address.String()
}

// Env returns the variables that put a server on a new schema, with a new master key.
func Env(t testing.TB) map[string]string {
	t.Helper()
	return map[string]string{"GATEHOUSE_DATABASE_URL": URL(t), "GATEHOUSE_KEYS": storage.GenerateKey()}
}

func execute(t testing.TB, server, statement string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute) // the test's own has ended by clean-up
	defer cancel()
	conn, err := pgx.Connect(ctx, server)
	testkit.Check(t, err)
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statement)
	testkit.Check(t, err)
}
