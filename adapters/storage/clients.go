package storage

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const clientColumns = `id, name, source, redirect_uris, public, secret_hash, key_set, key_set_url, created_at, used_at, fetched_at, fresh_until`

func readClient(row scanner) (domain.Client, error) {
	var c domain.Client
	var uris string
	err := row.scan(&c.ID, &c.Name, &c.Source, &uris, &c.Public, &c.SecretHash, &c.KeySet, &c.KeySetURL,
		timeColumn{&c.CreatedAt}, timeColumn{&c.UsedAt}, timeColumn{&c.FetchedAt}, timeColumn{&c.FreshUntil})
	for uri := range strings.FieldsSeq(uris) {
		// A URI that a later release finds unsafe stops working, and the client's others go on.
		if redirect, err := domain.ParseRedirect(uri); err == nil {
			c.Redirects = append(c.Redirects, redirect)
		}
	}
	return c, err
}

// SaveClient implements [ports.ClientStore].
func (s *Store) SaveClient(ctx context.Context, c domain.Client, events ...domain.Event) error {
	if err := checkID(c.ID); err != nil {
		return err
	}
	return s.transact(ctx, func(tx *transaction) error {
		tx.record(events...)
		_, err := tx.exec(`INSERT INTO clients (`+clientColumns+`) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
			ON CONFLICT (id) DO UPDATE SET name = $2, source = $3, redirect_uris = $4, public = $5, secret_hash = $6,
				key_set = $7, key_set_url = $8, fetched_at = $11, fresh_until = $12
			WHERE clients.source <> 'pinned' OR excluded.source = 'pinned'`,
			c.ID, c.Name, c.Source, strings.Join(c.RedirectURIs(), " "), c.Public, c.SecretHash, c.KeySet, c.KeySetURL,
			c.CreatedAt, c.UsedAt, c.FetchedAt, c.FreshUntil)
		return err
	})
}

// Client implements [ports.ClientStore].
func (s *Store) Client(ctx context.Context, id string) (domain.Client, error) {
	return readClient(s.db.row(ctx, `SELECT `+clientColumns+` FROM clients WHERE id = $1`, id))
}

// Clients implements [ports.ClientStore].
func (s *Store) Clients(ctx context.Context) ([]domain.Client, error) {
	return collect(ctx, s.db.reader, readClient, `SELECT `+clientColumns+` FROM clients ORDER BY created_at, id`)
}

// DeleteClient implements [ports.ClientStore].
func (s *Store) DeleteClient(ctx context.Context, id string, event domain.Event) error {
	return s.transactWithin(ctx, scanTimeout, func(tx *transaction) error {
		if err := mustChange(tx.exec(`DELETE FROM clients WHERE id = $1`, id)); err != nil {
			return err
		}
		tx.record(event)
		event.Type, event.Details.Reason = domain.EventTokenRevoked, "The client was removed."
		_, err := tx.revoke(domain.GrantFilter{ClientID: id}, event)
		return err
	})
}

// SpendAssertion implements [ports.ClientStore].
func (s *Store) SpendAssertion(ctx context.Context, clientID, assertionID string, expiresAt time.Time) error {
	hash := domain.Secret(clientID + " " + assertionID).Hash()
	err := mustChange(s.db.exec(ctx, `INSERT INTO assertions (hash, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING`, hash, expiresAt))
	if errors.Is(err, domain.ErrNotFound) {
		return domain.ErrConflict.Withf("The assertion has been used.")
	}
	return err
}
