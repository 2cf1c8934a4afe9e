package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // the driver, without cgo
)

const (
	sqliteFile    = "gatehouse.db"
	sqliteReaders = 4
)

// HasSQLite reports whether the folder holds a store.
func HasSQLite(dataDir string) bool {
	_, err := os.Stat(filepath.Join(dataDir, sqliteFile))
	return err == nil
}

func openSQLite(opts Options) (*database, KeySource, error) {
	path, err := filepath.Abs(filepath.Join(opts.DataDir, sqliteFile))
	if err != nil {
		return nil, nil, err
	}
	exists := HasSQLite(opts.DataDir)
	if opts.MustExist && !exists {
		return nil, nil, fmt.Errorf("there is no store in %s; give the --provider or --data-dir that the server uses", opts.DataDir)
	}
	if err := os.MkdirAll(opts.DataDir, 0o700); err != nil {
		return nil, nil, fmt.Errorf("cannot create --data-dir: %w", err)
	}
	keys := opts.Keys
	if keys == nil {
		if keys, err = keyFile(opts.DataDir, !exists); err != nil {
			return nil, nil, err
		}
	}
	// SQLite would create the file world-readable, and its journals copy the file's mode.
	if err := createPrivate(path); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, nil, fmt.Errorf("cannot write to --data-dir: %w", err)
	}
	db := &database{dialect: sqlite, path: path}
	// FULL makes an acknowledged token survive a power cut as well as a crash.
	db.writer, err = sqlitePool(path, 1, "journal_mode(WAL)", "synchronous(FULL)", "foreign_keys(ON)", "secure_delete(ON)")
	if err == nil {
		db.reader, err = sqlitePool(path, sqliteReaders, "query_only(ON)")
	}
	return db, keys, err
}

func sqlitePool(path string, size int, pragmas ...string) (*sql.DB, error) {
	dsn := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: url.Values{"_txlock": {"immediate"}, "_pragma": append([]string{"busy_timeout(4000)"}, pragmas...)}.Encode(),
	}
	pool, err := sql.Open("sqlite", dsn.String())
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	return pool, nil
}

func createPrivate(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

// Backup writes a consistent copy of a SQLite store to a new file, while others keep using the store.
// The copy holds no master key.
func (s *Store) Backup(ctx context.Context, target string) error {
	if s.db.dialect != sqlite {
		return errors.New("backup copies SQLite stores only; use pg_dump for PostgreSQL")
	}
	target, err := filepath.Abs(target)
	if err != nil {
		return err
	}
	if err := createPrivate(target); err != nil {
		return fmt.Errorf("the backup needs a new file in a folder that exists: %w", err)
	}
	pool, err := sqlitePool(s.db.path, 1, "synchronous(FULL)")
	if err == nil {
		_, err = pool.ExecContext(ctx, `VACUUM INTO $1`, target)
		err = errors.Join(err, pool.Close())
	}
	if err != nil {
		return errors.Join(fmt.Errorf("the backup failed: %w", err), os.Remove(target))
	}
	return nil
}
