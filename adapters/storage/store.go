// Package storage keeps Gatehouse's state in SQLite or PostgreSQL, through one implementation over both.
// Credentials and secrets are sealed with AES-256-GCM, and tokens are stored as hashes.
package storage

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Options say which store to open.
type Options struct {
	// Provider is recorded on first use, and a store that has recorded another is refused. Empty opens any.
	Provider string
	// DatabaseURL selects PostgreSQL. Without it, the store is a SQLite file in DataDir.
	DatabaseURL domain.Secret
	DataDir     string
	// MustExist refuses to create a store, so that a mistyped folder or database is an error.
	MustExist bool
	// Keys returns the master keys, and is asked again while running so that they can be rotated.
	// When nil, they are read from a file in DataDir, which a new store generates.
	Keys KeySource
	// Observe, if set, sees every audit event, including those that are not stored.
	Observe func(domain.Event)
	Log     *zap.Logger
}

// Store implements the storage ports. Close it to write the audit events that are still queued.
type Store struct {
	db    *database
	cache *cache
	audit *auditQueue
	// master seals what lasts. transient seals what lives for minutes, under a key that is
	// itself a stored secret, so that rotating the master keys need not touch those rows.
	master    *keyring
	transient *keyring
	observe   func(domain.Event)
	log       *zap.Logger
	close     func() error
}

var (
	_ ports.ClientStore   = (*Store)(nil)
	_ ports.GrantStore    = (*Store)(nil)
	_ ports.UserStore     = (*Store)(nil)
	_ ports.SignInStore   = (*Store)(nil)
	_ ports.SharedCounter = (*Store)(nil)
	_ ports.AuditLog      = (*Store)(nil)
)

// Open connects, migrates, and checks that the store belongs to the provider and that the keys open it.
// Several processes may do so at once.
func Open(ctx context.Context, opts Options) (*Store, error) {
	db, keys, err := connect(ctx, opts)
	if err != nil {
		return nil, err
	}
	s := &Store{db: db, cache: newCache(db), audit: newAuditQueue(), observe: opts.Observe, log: opts.Log}
	if s.observe == nil {
		s.observe = func(domain.Event) {}
	}
	if s.log == nil {
		s.log = zap.NewNop()
	}
	if err := s.prepare(ctx, opts.Provider, keys); err != nil {
		return nil, errors.Join(err, db.close())
	}
	go s.writeAuditQueue()
	s.close = sync.OnceValue(func() error { return errors.Join(s.closeAuditQueue(), db.close()) })
	return s, nil
}

func connect(ctx context.Context, opts Options) (*database, KeySource, error) {
	if opts.DatabaseURL == "" {
		return openSQLite(opts)
	}
	if opts.Keys == nil {
		return nil, nil, errors.New("PostgreSQL needs master keys; set GATEHOUSE_KEYS")
	}
	db, err := openPostgres(opts.DatabaseURL)
	if err == nil && opts.MustExist {
		if err = db.requirePostgresStore(ctx); err != nil {
			return nil, nil, errors.Join(err, db.close())
		}
	}
	return db, opts.Keys, err
}

func (s *Store) prepare(ctx context.Context, provider string, keys KeySource) (err error) {
	if s.master, err = newKeyring(keys); err != nil {
		return err
	}
	if err := s.db.migrate(ctx); err != nil {
		return err
	}
	if err := s.claim(ctx, provider); err != nil {
		return err
	}
	if err := s.checkKeys(ctx); err != nil {
		return err
	}
	secret, err := s.Secret(ctx, "transient")
	if err != nil {
		return err
	}
	s.transient, err = newKeyring(func() (Keys, error) { return Keys{newKey(secret)}, nil })
	return err
}

func (s *Store) claim(ctx context.Context, provider string) error {
	var owner string
	err := s.db.row(ctx, `SELECT provider FROM deployment`).scan(&owner)
	if err == nil && owner == "" && provider != "" {
		err = s.db.writeRow(ctx, `UPDATE deployment SET provider = CASE provider WHEN '' THEN $1 ELSE provider END RETURNING provider`, provider).scan(&owner)
	}
	if err == nil && provider != "" && owner != provider {
		return fmt.Errorf("this store belongs to the provider %q, not %q; give each provider its own --data-dir or database", owner, provider)
	}
	return err
}

// Shared reports whether replicas may be using the store too.
func (s *Store) Shared() bool { return s.db.dialect == postgres }

// Ping fails unless the store can be read.
func (s *Store) Ping(ctx context.Context) error {
	var epoch int64
	return s.db.row(ctx, `SELECT epoch FROM deployment`).scan(&epoch)
}

// Close writes the queued audit events and disconnects. Later calls repeat its answer.
func (s *Store) Close() error { return s.close() }
