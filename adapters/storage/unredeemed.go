package storage

import (
	"context"
	"fmt"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// endUnredeemed deletes the grants whose code has expired untried, and records each as a failed sign-in.
// Nothing else would show a client that breaks on its own callback, since it never calls again.
func (s *Store) endUnredeemed(ctx context.Context, now time.Time) error {
	grants, err := collect(ctx, s.db.reader, readGrant, `SELECT `+grantColumns+` FROM grants WHERE generation = 0 AND expires_at < $1
		AND NOT EXISTS (SELECT 1 FROM `+s.db.eventsBesideToolCalls()+` AND type = 'token_rejected' AND at >= grants.created_at
			AND events.client_id = grants.client_id AND user_id IN ('', grants.subject))
		ORDER BY expires_at, id LIMIT $2`, now, sweepBatch)
	if err == nil && len(grants) > 0 {
		err = s.transact(ctx, func(tx *transaction) error { return tx.endUnredeemed(grants) })
	}
	if err != nil {
		return fmt.Errorf("sweeping unredeemed codes: %w", err)
	}
	return nil
}

func (tx *transaction) endUnredeemed(grants []domain.Grant) error {
	for _, grant := range grants {
		deleted, err := tx.exec(`DELETE FROM grants WHERE id = $1 AND generation = 0`, grant.ID)
		if err != nil {
			return err
		}
		if deleted > 0 { // else another replica has recorded it
			tx.record(grant.Unredeemed())
		}
	}
	return nil
}
