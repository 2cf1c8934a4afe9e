package storage

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const grantColumns = `id, subject, identity, client_id, client_name, scope, resource, challenge, redirect_uri, redirect_implied,
	started_at, created_at, last_used_at, grants.expires_at`

func grantFields(g *domain.Grant) []any {
	return []any{
		&g.ID, &g.Identity.Subject, identityColumn{&g.Identity}, &g.ClientID, &g.ClientName, &g.Scope, &g.Resource,
		&g.Proof.Challenge, &g.Proof.RedirectURI, &g.Proof.RedirectImplied,
		timeColumn{&g.StartedAt}, timeColumn{&g.CreatedAt}, timeColumn{&g.LastUsedAt}, timeColumn{&g.ExpiresAt},
	}
}

func readGrant(row scanner) (g domain.Grant, err error) {
	err = row.scan(grantFields(&g)...)
	return g, err
}

func grantConditions(filter domain.GrantFilter) *conditions {
	var c conditions
	c.equal("id", filter.ID)
	c.equal("subject", filter.Subject)
	c.equal("client_id", filter.ClientID)
	return &c
}

// CreateGrant implements [ports.GrantStore].
func (s *Store) CreateGrant(ctx context.Context, g domain.Grant, first domain.Token, events ...domain.Event) error {
	return s.transact(ctx, func(tx *transaction) error {
		tx.record(events...)
		if g.ClientID != domain.SessionClientID {
			if err := mustChange(tx.exec(`UPDATE clients SET used_at = $2 WHERE id = $1`, g.ClientID, g.CreatedAt)); err != nil {
				return err
			}
		}
		err := mustChange(tx.exec(`INSERT INTO grants (id, subject, identity, client_id, client_name, scope, resource,
				challenge, redirect_uri, redirect_implied, generation, started_at, created_at, last_used_at, expires_at)
			SELECT $1, subject, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15 FROM users WHERE subject = $2`+s.db.rowLock("FOR KEY SHARE"),
			g.ID, g.Identity.Subject, identityColumn{&g.Identity}, g.ClientID, g.ClientName, g.Scope, g.Resource,
			g.Proof.Challenge, g.Proof.RedirectURI, g.Proof.RedirectImplied, first.Generation, g.StartedAt, g.CreatedAt, g.LastUsedAt, g.ExpiresAt))
		if err != nil {
			return err
		}
		return tx.insertToken(g.ID, first)
	})
}

// Grants implements [ports.GrantStore].
func (s *Store) Grants(ctx context.Context, filter domain.GrantFilter) ([]domain.Grant, error) {
	c := grantConditions(filter)
	c.add("generation > 0 AND expires_at > ?", time.Now())
	return collect(ctx, s.db.reader, readGrant, `SELECT `+grantColumns+` FROM grants`+c.where()+` ORDER BY created_at, id`, c.args...)
}

// ExtendGrant implements [ports.GrantStore].
func (s *Store) ExtendGrant(ctx context.Context, grantID string, token domain.Token, event domain.Event) error {
	return s.transact(ctx, func(tx *transaction) error {
		tx.record(event)
		if err := mustChange(tx.exec(`UPDATE grants SET expires_at = $2, last_used_at = $3 WHERE id = $1`, grantID, token.ExpiresAt, event.Time)); err != nil {
			return err
		}
		return tx.insertToken(grantID, token)
	})
}

// RevokeGrants implements [ports.GrantStore].
func (s *Store) RevokeGrants(ctx context.Context, filter domain.GrantFilter, event domain.Event) (ended int, err error) {
	timeout := quickTimeout
	if filter.ID == "" && filter.Subject == "" {
		timeout = scanTimeout
	}
	err = s.transactWithin(ctx, timeout, func(tx *transaction) error {
		ended, err = tx.revoke(filter, event)
		return err
	})
	return ended, err
}

func (tx *transaction) revoke(filter domain.GrantFilter, event domain.Event) (int, error) {
	if filter == (domain.GrantFilter{}) {
		return 0, errors.New("an empty filter would revoke every grant")
	}
	c := grantConditions(filter)
	ended, err := collect(tx.ctx, tx.sql, readGrant, `DELETE FROM grants`+c.where()+` RETURNING `+grantColumns, c.args...)
	if err != nil || len(ended) == 0 {
		return 0, err
	}
	affected := ended[0].Identity.Subject
	for _, g := range ended {
		event.UserID, event.ClientID = g.Identity.Subject, g.ClientID
		event.Details.GrantID, event.Details.ClientName = g.ID, g.ClientName
		tx.record(event)
		if g.Identity.Subject != affected {
			affected = everyone
		}
	}
	tx.invalidate(affected)
	return len(ended), nil
}
