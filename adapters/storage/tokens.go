package storage

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

func (tx *transaction) insertToken(grantID string, t domain.Token) error {
	_, err := tx.exec(`INSERT INTO tokens (hash, grant_id, kind, generation, expires_at) VALUES ($1, $2, $3, $4, $5)`,
		t.Hash, grantID, t.Kind, t.Generation, t.ExpiresAt)
	return err
}

// Token implements [ports.GrantStore].
func (s *Store) Token(ctx context.Context, hash domain.Hash) (domain.GrantedToken, error) {
	return s.cache.tokens.get(ctx, hash, func() (t domain.GrantedToken, subject string, err error) {
		fields := append(grantFields(&t.Grant), &t.Kind, &t.Generation, timeColumn{&t.ExpiresAt}, timeColumn{&t.ReplacedAt})
		err = s.db.row(ctx, `SELECT `+grantColumns+`, kind, tokens.generation, tokens.expires_at, replaced_at
			FROM tokens JOIN grants ON grants.id = grant_id WHERE hash = $1`, hash).scan(fields...)
		if err != nil {
			return domain.GrantedToken{}, "", err
		}
		t.Hash = hash
		return t, t.Grant.Identity.Subject, nil
	})
}

type pairRecord struct {
	Generation       int    `json:"generation"`
	Access           string `json:"access"`
	Refresh          string `json:"refresh"`
	AccessExpiresAt  int64  `json:"access_expires_at"`
	RefreshExpiresAt int64  `json:"refresh_expires_at"`
}

// IssuePair implements [ports.GrantStore].
func (s *Store) IssuePair(ctx context.Context, grantID string, pair domain.TokenPair, keepFor time.Duration, event domain.Event) error {
	expiresAt := max(toMillis(pair.AccessExpiresAt), toMillis(pair.RefreshExpiresAt))
	return s.transact(ctx, func(tx *transaction) error {
		tx.record(event)
		// This conditional update is what makes a code, and each generation, work once.
		err := mustChange(tx.exec(`UPDATE grants SET generation = $2, expires_at = $3, last_used_at = $4 WHERE id = $1 AND generation = $5`,
			grantID, pair.Generation, expiresAt, event.Time, pair.Generation-1))
		if errors.Is(err, domain.ErrNotFound) {
			return domain.ErrConflict.Withf("The grant has moved on, or has ended.")
		} else if err != nil {
			return err
		}
		if _, err := tx.exec(`UPDATE tokens SET replaced_at = $3 WHERE grant_id = $1 AND generation = $2 AND kind = 'refresh'`,
			grantID, pair.Generation-1, event.Time); err != nil {
			return err
		}
		for _, token := range []domain.Token{
			{Hash: pair.Access.Hash(), Kind: domain.TokenAccess, Generation: pair.Generation, ExpiresAt: pair.AccessExpiresAt},
			{Hash: pair.Refresh.Hash(), Kind: domain.TokenRefresh, Generation: pair.Generation, ExpiresAt: pair.RefreshExpiresAt},
		} {
			if err := tx.insertToken(grantID, token); err != nil {
				return err
			}
		}
		if keepFor == 0 {
			return nil
		}
		return s.keepPair(tx, grantID, pair, event.Time.Add(keepFor))
	})
}

func (s *Store) keepPair(tx *transaction, grantID string, pair domain.TokenPair, until time.Time) error {
	box, err := sealJSON(s.transient, rowName("pairs", grantID), pairRecord{
		Generation: pair.Generation, Access: pair.Access.Reveal(), Refresh: pair.Refresh.Reveal(),
		AccessExpiresAt: toMillis(pair.AccessExpiresAt), RefreshExpiresAt: toMillis(pair.RefreshExpiresAt),
	})
	if err != nil {
		return err
	}
	_, err = tx.exec(`INSERT INTO pairs (grant_id, sealed, expires_at) VALUES ($1, $2, $3)
		ON CONFLICT (grant_id) DO UPDATE SET sealed = $2, expires_at = $3`, grantID, box.bytes, until)
	return err
}

// CurrentPair implements [ports.GrantStore].
func (s *Store) CurrentPair(ctx context.Context, grantID string) (domain.TokenPair, error) {
	var bare domain.TokenPair
	var ciphertext []byte
	err := s.db.row(ctx, `SELECT generation, sealed FROM grants LEFT JOIN pairs ON grant_id = id WHERE id = $1`, grantID).scan(&bare.Generation, &ciphertext)
	if err != nil || ciphertext == nil {
		return bare, err
	}
	r, err := openJSON[pairRecord](s.transient, rowName("pairs", grantID), ciphertext)
	if err != nil || r.Generation != bare.Generation {
		return bare, err
	}
	return domain.TokenPair{
		Generation: r.Generation, Access: domain.Secret(r.Access), Refresh: domain.Secret(r.Refresh),
		AccessExpiresAt: fromMillis(r.AccessExpiresAt), RefreshExpiresAt: fromMillis(r.RefreshExpiresAt),
	}, nil
}
