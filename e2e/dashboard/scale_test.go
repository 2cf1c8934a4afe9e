package dashboard

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

// BenchmarkPage loads the dashboard of a busy day, before and after two million tool calls are added to it.
func BenchmarkPage(b *testing.B) {
	b.Run("sqlite", func(b *testing.B) {
		d := start(b, testkit.Options{})
		benchmarkPage(b, d, "sqlite", "file:"+filepath.Join(d.DataDir, "gatehouse.db")+"?_pragma=busy_timeout(5000)")
	})
	b.Run("postgres", func(b *testing.B) {
		d := start(b, testkit.Options{Env: pgtest.Env(b)})
		benchmarkPage(b, d, "pgx", d.env["GATEHOUSE_DATABASE_URL"])
	})
}

func benchmarkPage(b *testing.B, d deployment, driver, address string) {
	db, err := sql.Open(driver, address)
	testkit.Check(b, err)
	defer db.Close()
	add := func(n int64, kind string, success bool, details string) {
		const period = 23 * time.Hour
		_, err := db.ExecContext(b.Context(), fmt.Sprintf(`WITH RECURSIVE series (i) AS (SELECT CAST(1 AS BIGINT) UNION ALL SELECT i + 1 FROM series WHERE i < %[1]d)
			INSERT INTO events (at, type, user_id, client_id, ip, user_agent, success, details)
			SELECT %[2]d + i * %[3]d / %[1]d, '%[4]s', 'user', 'client-' || i %% 100, '', '', %[5]t, '%[6]s' FROM series`,
			n, time.Now().Add(-period).UnixMilli(), period.Milliseconds(), kind, success, details))
		testkit.Check(b, err)
	}
	load := func(b *testing.B) {
		for b.Loop() {
			d.get(b, "/", "1,000 of 2,000", "24,000 of 24,000")
		}
	}
	add(1_000, "token_issued", true, `{"duration_ms":9000}`)
	add(1_000, "auth_failure", false, `{"step":"provider","outcome":"denied","reason":"Not on the list."}`)
	add(24_000, "token_refreshed", true, `{}`)
	add(24_000, "token_rejected", false, `{"step":"bearer","outcome":"expired","reason":"The access token has expired."}`)
	b.Run("no tool calls", load)
	add(2_000_000, "tool_call", true, `{"tool":"sample","outcome":"ok"}`)
	b.Run("2M tool calls", load)
}
