package storage

import (
	"context"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const userColumns = `subject, identity, tier, created_at, signed_in_at`

func readUser(row scanner) (u domain.User, err error) {
	err = row.scan(&u.Subject, identityColumn{&u.Identity}, &u.Tier, timeColumn{&u.CreatedAt}, timeColumn{&u.SignedInAt})
	return u, err
}

// SaveUser implements [ports.UserStore].
func (s *Store) SaveUser(ctx context.Context, identity domain.Identity, now time.Time) error {
	if err := checkID(identity.Subject); err != nil {
		return err
	}
	return s.transact(ctx, func(tx *transaction) error {
		tx.invalidate(identity.Subject)
		_, err := tx.exec(`INSERT INTO users (`+userColumns+`) VALUES ($1, $2, $3, $4, $4)
			ON CONFLICT (subject) DO UPDATE SET identity = $2, signed_in_at = $4`,
			identity.Subject, identityColumn{&identity}, domain.TierFree, now)
		return err
	})
}

// User implements [ports.UserStore].
func (s *Store) User(ctx context.Context, subject string) (domain.User, error) {
	return s.cache.users.get(ctx, subject, func() (domain.User, string, error) {
		user, err := readUser(s.db.row(ctx, `SELECT `+userColumns+` FROM users WHERE subject = $1`, subject))
		return user, subject, err
	})
}

// Users implements [ports.UserStore].
func (s *Store) Users(ctx context.Context) ([]domain.User, error) {
	return collect(ctx, s.db.reader, readUser, `SELECT `+userColumns+` FROM users ORDER BY created_at, subject`)
}

// SetTier implements [ports.UserStore].
func (s *Store) SetTier(ctx context.Context, subject string, tier domain.Tier, event domain.Event) error {
	return s.transact(ctx, func(tx *transaction) error {
		tx.record(event)
		tx.invalidate(subject)
		return mustChange(tx.exec(`UPDATE users SET tier = $2 WHERE subject = $1`, subject, tier))
	})
}

// DeleteUser implements [ports.UserStore].
func (s *Store) DeleteUser(ctx context.Context, subject string, event domain.Event) error {
	if err := s.flushAuditQueue(ctx); err != nil {
		return err
	}
	return s.transactWithin(ctx, scanTimeout, func(tx *transaction) error {
		tx.record(event)
		tx.invalidate(everyone) // the changes table would otherwise go on naming them
		if err := mustChange(tx.exec(`DELETE FROM users WHERE subject = $1`, subject)); err != nil {
			return err
		}
		for _, rows := range []string{`events WHERE user_id`, `counts WHERE key`, `changes WHERE subject`} {
			if _, err := tx.exec(`DELETE FROM `+rows+` = $1`, subject); err != nil {
				return err
			}
		}
		return nil
	})
}
