package storage

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	sweepBatch       = 1000
	unusedClientLife = 7 * 24 * time.Hour
	// An expired token is kept for a while, so that its holder is told "expired" and not taken for a stranger.
	expiredTokenLife = 7 * 24 * time.Hour
	// idleCredentialLife is how long after it was stored a credential may remain with no grant that needs it.
	idleCredentialLife = time.Hour
	// lateEventAge is how far back to look for events that were still in a queue when their user was deleted.
	lateEventAge = 10 * time.Minute

	// Anyone can add these rows, so only the newest are kept.
	maxSignIns         = 20_000
	maxUnusedClients   = 20_000
	maxAnonymousEvents = 100_000
)

// sweepRule selects the rows of a table that may go.
type sweepRule struct {
	table, idColumn, condition string
	value                      int64
}

func sweepRules(now time.Time, auditRetention time.Duration) []sweepRule {
	ago := func(d time.Duration) int64 { return now.Add(-d).UnixMilli() }
	const unusedClient = `used_at = 0 AND source IN ('registered', 'document')`
	rules := []sweepRule{
		{"sign_ins", "hash", `expires_at < $1`, ago(0)},
		{"sign_ins", "hash", `expires_at < (SELECT expires_at FROM sign_ins ORDER BY expires_at DESC LIMIT 1 OFFSET $1)`, maxSignIns - 1},
		{"pairs", "grant_id", `expires_at < $1`, ago(0)},
		{"grants", "id", `expires_at < $1`, ago(0)},
		{"tokens", "hash", `expires_at < $1`, ago(expiredTokenLife)},
		{"assertions", "hash", `expires_at < $1`, ago(0)},
		{"counts", "key", `resets_at < $1`, ago(0)},
		{"changes", "epoch", `at < $1`, ago(changesKeptFor)},
		{"credentials", "subject", `updated_at < $1 AND NOT EXISTS (SELECT 1 FROM grants WHERE grants.subject = credentials.subject)`, ago(idleCredentialLife)},
		{"clients", "id", unusedClient + ` AND created_at < $1`, ago(unusedClientLife)},
		{"clients", "id", unusedClient + ` AND created_at < (SELECT created_at FROM clients WHERE used_at = 0 ORDER BY created_at DESC LIMIT 1 OFFSET $1)`, maxUnusedClients - 1},
		{"events", "id", `user_id = '' AND type <> 'admin_action' AND id < (SELECT id FROM events WHERE user_id = '' ORDER BY id DESC LIMIT 1 OFFSET $1)`, maxAnonymousEvents - 1},
		// Deleting a user is a change for everyone, so most sweeps stop at the first condition. A refusal may name someone who never was a user.
		{"events", "id", `EXISTS (SELECT 1 FROM changes WHERE subject = '' AND changes.at > $1) AND at > $1 AND user_id <> ''
			AND type NOT IN ('auth_failure', 'token_rejected') AND NOT EXISTS (SELECT 1 FROM users WHERE subject = user_id)`, ago(lateEventAge)},
	}
	if auditRetention > 0 {
		rules = append(rules, sweepRule{"events", "id", `at < $1`, ago(auditRetention)})
	}
	return rules
}

// Sweep deletes what has expired by now, in batches that hold no lock for long.
// Audit events are kept for auditRetention, or for ever if it is zero.
func (s *Store) Sweep(ctx context.Context, now time.Time, auditRetention time.Duration) error {
	failures := []error{s.endUnredeemed(ctx, now)}
	for _, rule := range sweepRules(now, auditRetention) {
		if err := s.sweep(ctx, rule); err != nil {
			failures = append(failures, fmt.Errorf("sweeping %s: %w", rule.table, err))
		}
	}
	return errors.Join(failures...)
}

func (s *Store) sweep(ctx context.Context, rule sweepRule) error {
	matching := fmt.Sprintf(`SELECT %s FROM %s WHERE %s`, rule.idColumn, rule.table, rule.condition)
	for {
		// Looking first keeps a fruitless scan out of SQLite's one writing connection.
		_, err := readText(s.db.row(ctx, matching+` LIMIT 1`, rule.value))
		if errors.Is(err, domain.ErrNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		// A row that someone else holds is left for the next sweep: waiting for it could deadlock.
		batch := fmt.Sprintf(`%s LIMIT %d%s`, matching, sweepBatch, s.db.rowLock("FOR UPDATE SKIP LOCKED"))
		deleted, err := s.db.exec(ctx, fmt.Sprintf(`DELETE FROM %s WHERE %s IN (%s)`, rule.table, rule.idColumn, batch), rule.value)
		if err != nil || deleted == 0 {
			return err
		}
	}
}
