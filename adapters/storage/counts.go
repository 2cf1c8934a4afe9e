package storage

import (
	"context"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// AddToCount implements [ports.SharedCounter].
func (s *Store) AddToCount(ctx context.Context, key string, n int, now time.Time) (total int, resetsAt time.Time, err error) {
	err = s.db.writeRow(ctx, `INSERT INTO counts (key, total, resets_at) VALUES ($1, $2, $3)
		ON CONFLICT (key) DO UPDATE SET
			total     = CASE WHEN counts.resets_at <= $4 THEN excluded.total ELSE counts.total + excluded.total END,
			resets_at = CASE WHEN counts.resets_at <= $4 THEN excluded.resets_at ELSE counts.resets_at END
		RETURNING total, resets_at`, key, n, now.Add(domain.QuotaWindow), now).scan(&total, timeColumn{&resetsAt})
	return total, resetsAt, err
}
