package storage

import (
	"context"
	"crypto/rand"
	"errors"

	"github.com/gatehouse/gatehouse/domain"
)

// Secret returns the random secret with the given name, which the first process to ask creates.
// Master keys only seal such secrets, so rotating them changes no signature and signs nobody out.
func (s *Store) Secret(ctx context.Context, name string) ([32]byte, error) {
	var secret [32]byte
	var ciphertext []byte
	row := rowName("secrets", name)
	err := s.db.row(ctx, `SELECT sealed FROM secrets WHERE name = $1`, name).scan(&ciphertext)
	if errors.Is(err, domain.ErrNotFound) {
		rand.Read(secret[:])
		fresh := s.master.seal(row, secret[:])
		// The update changes nothing. It makes the statement return the row that a rival inserted.
		err = s.db.writeRow(ctx, `INSERT INTO secrets (name, key_id, sealed) VALUES ($1, $2, $3)
			ON CONFLICT (name) DO UPDATE SET name = excluded.name RETURNING sealed`, name, fresh.keyName, fresh.bytes).scan(&ciphertext)
	}
	if err != nil {
		return secret, err
	}
	plain, err := s.master.open(row, ciphertext)
	if err == nil && copy(secret[:], plain) != len(secret) {
		err = errCorrupt
	}
	return secret, err
}
