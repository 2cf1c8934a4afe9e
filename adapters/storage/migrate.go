package storage

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"
)

// A released migration never changes. Each new one is written for both dialects, under one number.
//
//go:embed migrations
var migrations embed.FS

const (
	// migrationLock is an arbitrary PostgreSQL advisory lock id.
	migrationLock     = 0x6761746568
	migrationAttempts = 5
)

func (db *database) migrate(ctx context.Context) error {
	var err error
	if db.dialect == postgres {
		err = db.withAdvisoryLock(ctx, func() error { return db.applyMigrations(ctx, goose.DialectPostgres) })
	} else {
		// SQLite has no such lock. Of two processes that create a store at
		// once, one fails and rolls back, and then finds the work done.
		for attempt := range migrationAttempts {
			time.Sleep(time.Duration(attempt) * 50 * time.Millisecond)
			if err = db.applyMigrations(ctx, goose.DialectSQLite3); err == nil {
				break
			}
		}
	}
	if err != nil {
		return fmt.Errorf("cannot open the %s store: %w", db.dialect, err)
	}
	return nil
}

func (db *database) applyMigrations(ctx context.Context, dialect goose.Dialect) error {
	files, err := fs.Sub(migrations, "migrations/"+string(db.dialect))
	if err != nil {
		return err
	}
	migrator, err := goose.NewProvider(dialect, db.writer, files, goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	stored, known, err := migrator.GetVersions(ctx)
	if err != nil {
		return err
	}
	if stored > known {
		return fmt.Errorf("it has format %d, which is newer than this binary's %d; run the release that wrote it, or a later one", stored, known)
	}
	_, err = migrator.Up(ctx)
	return err
}

func (db *database) withAdvisoryLock(ctx context.Context, run func() error) error {
	tx, err := db.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if _, err = tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock($1)`, int64(migrationLock)); err == nil {
		err = run()
	}
	return errors.Join(err, tx.Rollback())
}
