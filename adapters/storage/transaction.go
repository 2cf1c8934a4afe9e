package storage

import (
	"context"
	"database/sql"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// transaction is one atomic change, with the audit events and cache invalidations that go with it.
type transaction struct {
	ctx     context.Context
	sql     *sql.Tx
	events  []domain.Event
	changed []string
}

// everyone, as a changed subject, drops all cached records.
const everyone = ""

func (tx *transaction) exec(query string, args ...any) (int64, error) {
	return execute(tx.ctx, tx.sql, query, args)
}

func (tx *transaction) record(events ...domain.Event) { tx.events = append(tx.events, events...) }

// invalidate drops the subject's records from every process's cache once the transaction commits.
func (tx *transaction) invalidate(subject string) { tx.changed = append(tx.changed, subject) }

func (s *Store) transact(ctx context.Context, change func(*transaction) error) error {
	return s.transactWithin(ctx, quickTimeout, change)
}

func (s *Store) transactWithin(ctx context.Context, timeout time.Duration, change func(*transaction) error) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel() // also rolls back, unless committed
	sqlTx, err := s.db.writer.BeginTx(ctx, nil)
	if err != nil {
		return storeError(err)
	}
	tx := &transaction{ctx: ctx, sql: sqlTx}
	if err = change(tx); err == nil {
		err = tx.finish()
	}
	if err != nil {
		_ = sqlTx.Rollback() // the first error is the one that matters
		return err
	}
	err = sqlTx.Commit()
	// A commit that reports failure may still have happened.
	for _, subject := range tx.changed {
		s.cache.drop(subject)
	}
	if err != nil {
		return storeError(err)
	}
	for _, event := range tx.events {
		s.observe(event)
	}
	return nil
}

// finish announces changes last. The lock on the deployment row is then held briefly, and until
// the commit, so epochs become visible in order and a reader of the changes table never skips one.
func (tx *transaction) finish() error {
	if err := tx.insertEvents(tx.events); err != nil {
		return err
	}
	for _, subject := range tx.changed {
		if _, err := tx.exec(`UPDATE deployment SET epoch = epoch + 1`); err != nil {
			return err
		}
		if _, err := tx.exec(`INSERT INTO changes (epoch, subject, at) VALUES ((SELECT epoch FROM deployment), $1, $2)`, subject, time.Now()); err != nil {
			return err
		}
	}
	return nil
}
