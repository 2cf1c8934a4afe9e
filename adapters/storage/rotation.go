package storage

import (
	"context"
	"errors"
	"fmt"

	"github.com/gatehouse/gatehouse/domain"
)

const reencryptBatch = 200

// sealedTable is a table whose rows the master keys seal.
type sealedTable struct{ name, idColumn string }

var sealedTables = []sealedTable{{"secrets", "name"}, {"credentials", "subject"}}

// checkKeys fails unless every key that the store needs is present.
func (s *Store) checkKeys(ctx context.Context) error {
	for _, table := range sealedTables {
		// Hopping along the index costs one lookup per key, however many rows there are.
		for name := ""; ; {
			err := s.db.row(ctx, `SELECT key_id FROM `+table.name+` WHERE key_id > $1 ORDER BY key_id LIMIT 1`, name).scan(&name)
			if errors.Is(err, domain.ErrNotFound) {
				break
			} else if err != nil {
				return err
			}
			if _, ok := s.master.keys.Load().find(name); !ok {
				return errMissingKey(name)
			}
		}
	}
	return nil
}

// Reencrypt seals under the first master key whatever another has sealed, and calls progress before it starts and
// after each batch. It is safe beside running servers that hold that key, and if interrupted it can be run again.
// The event is recorded once nothing is left.
func (s *Store) Reencrypt(ctx context.Context, event domain.Event, progress func(done, total int)) error {
	current := s.master.reload()[0]
	total, err := s.countSealedByOthers(ctx, current)
	if err != nil {
		return err
	}
	done := 0
	progress(done, total)
	for _, table := range sealedTables {
		for after := ""; ; {
			rows, err := collect(ctx, s.db.reader, readSealedRow, fmt.Sprintf(`SELECT %[1]s, sealed FROM %[2]s
				WHERE %[1]s > $1 AND key_id <> $2 ORDER BY %[1]s LIMIT %[3]d`, table.idColumn, table.name, reencryptBatch), after, current.name())
			if err != nil {
				return err
			}
			if len(rows) == 0 {
				break
			}
			if err := s.reseal(ctx, table, rows, current); err != nil {
				return err
			}
			after, done = rows[len(rows)-1].id, done+len(rows)
			progress(done, max(total, done))
		}
	}
	if left, err := s.countSealedByOthers(ctx, current); err != nil {
		return err
	} else if left > 0 {
		return fmt.Errorf("%d values are still sealed with another key: either a server does not list the new key first, or they are damaged (the log names those); fix that and run this again", left)
	}
	return s.transact(ctx, func(tx *transaction) error {
		tx.record(event)
		return nil
	})
}

func (s *Store) countSealedByOthers(ctx context.Context, current key) (total int, err error) {
	for _, table := range sealedTables {
		var n int
		if err := s.db.row(ctx, `SELECT count(*) FROM `+table.name+` WHERE key_id <> $1`, current.name()).scan(&n); err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}

type sealedRow struct {
	id         string
	ciphertext []byte
}

func readSealedRow(row scanner) (r sealedRow, err error) {
	err = row.scan(&r.id, &r.ciphertext)
	return r, err
}

// reseal leaves alone any row that a server has rewritten since it was read.
func (s *Store) reseal(ctx context.Context, table sealedTable, rows []sealedRow, current key) error {
	return s.transact(ctx, func(tx *transaction) error {
		for _, row := range rows {
			name := rowName(table.name, row.id)
			plain, err := s.master.open(name, row.ciphertext)
			if err != nil {
				s.log.Sugar().Errorw("cannot re-encrypt a value", "row", name, "error", err)
				continue
			}
			fresh := current.seal(name, plain)
			if _, err := tx.exec(`UPDATE `+table.name+` SET key_id = $1, sealed = $2 WHERE `+table.idColumn+` = $3 AND sealed = $4`,
				fresh.keyName, fresh.bytes, row.id, row.ciphertext); err != nil {
				return err
			}
		}
		return nil
	})
}
