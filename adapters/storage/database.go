package storage

import (
	"context"
	"database/sql"
	"errors"
	"reflect"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	// quickTimeout bounds what a request waits for, so that a dead store means a prompt 503.
	quickTimeout = 5 * time.Second
	// scanTimeout bounds the statements that may visit many rows.
	scanTimeout = 2 * time.Minute
	maxIDBytes  = 2048
)

type dialect string

const (
	sqlite   dialect = "sqlite"
	postgres dialect = "postgres"
)

// database runs SQL that both dialects accept, and turns their errors into ours.
// SQLite has one writing connection and several reading ones; PostgreSQL has one pool for both.
type database struct {
	dialect dialect
	path    string // of the SQLite file
	reader  *sql.DB
	writer  *sql.DB
}

func (db *database) close() error {
	err := errors.Join(db.reader.Close(), db.writer.Close())
	if db.dialect == postgres {
		return nil // only a connection that was already dead fails to close, and nothing is lost with it
	}
	return err
}

// rowLock returns a query's locking clause, or nothing for SQLite, whose writers already take turns.
func (db *database) rowLock(clause string) string {
	if db.dialect == sqlite {
		return ""
	}
	return " " + clause
}

// querier is a pool or a transaction.
type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// scanner fills its arguments from one row.
type scanner func(dest ...any) error

// scan fails with [domain.ErrNotFound] when there is no row.
func (s scanner) scan(dest ...any) error { return storeError(s(dest...)) }

func (db *database) row(ctx context.Context, query string, args ...any) scanner {
	return queryRow(ctx, db.reader, query, args)
}

func (db *database) writeRow(ctx context.Context, query string, args ...any) scanner {
	return queryRow(ctx, db.writer, query, args)
}

// exec runs one statement and returns how many rows it changed.
func (db *database) exec(ctx context.Context, query string, args ...any) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, quickTimeout)
	defer cancel()
	return execute(ctx, db.writer, query, args)
}

func queryRow(ctx context.Context, q querier, query string, args []any) scanner {
	return func(dest ...any) error {
		ctx, cancel := context.WithTimeout(ctx, quickTimeout)
		defer cancel()
		return q.QueryRowContext(ctx, query, storable(args)...).Scan(dest...)
	}
}

func execute(ctx context.Context, q querier, query string, args []any) (int64, error) {
	result, err := q.ExecContext(ctx, query, storable(args)...)
	if err != nil {
		return 0, storeError(err)
	}
	changed, err := result.RowsAffected()
	return changed, storeError(err)
}

// collect reads every row of a query.
func collect[T any](ctx context.Context, q querier, read func(scanner) (T, error), query string, args ...any) ([]T, error) {
	ctx, cancel := context.WithTimeout(ctx, scanTimeout)
	defer cancel()
	rows, err := q.QueryContext(ctx, query, storable(args)...)
	if err != nil {
		return nil, storeError(err)
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		item, err := read(rows.Scan)
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, storeError(rows.Err())
}

// storable converts times to milliseconds, and replaces the bytes that PostgreSQL
// refuses in text, so that odd input is an ordinary miss and not an outage.
func storable(args []any) []any {
	for i, arg := range args {
		if t, ok := arg.(time.Time); ok {
			args[i] = toMillis(t)
		} else if value := reflect.ValueOf(arg); value.Kind() == reflect.String {
			args[i] = strings.ReplaceAll(strings.ToValidUTF8(value.String(), "\uFFFD"), "\x00", "\uFFFD")
		}
	}
	return args
}

// checkID refuses an id that PostgreSQL could not index, or that [storable] could make equal to another.
func checkID(id string) error {
	if id == "" || len(id) > maxIDBytes || strings.ContainsAny(id, "\x00\uFFFD") {
		return domain.ErrInvalid.Withf("%q cannot be an id: it must be 1 to %d bytes of plain UTF-8 text.", domain.OneLine(id, 60), maxIDBytes)
	}
	return nil
}

func storeError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, sql.ErrNoRows):
		return errNoRecord()
	}
	return domain.ErrUnavailable.Withf("Gatehouse cannot use its store just now. Try again shortly.").Because(err)
}

func errNoRecord() error { return domain.ErrNotFound.Withf("There is no such record.") }

// mustChange turns a statement that changed no row into [domain.ErrNotFound].
func mustChange(changed int64, err error) error {
	if err == nil && changed == 0 {
		return errNoRecord()
	}
	return err
}
