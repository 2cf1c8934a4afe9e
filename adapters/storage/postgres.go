package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/gatehouse/gatehouse/domain"
)

const postgresConnections = 12

// ParseDatabaseURL checks the form of a PostgreSQL connection string. Its error never repeats it.
func ParseDatabaseURL(text string) (domain.Secret, error) {
	_, err := postgresConfig(domain.Secret(text))
	return domain.Secret(text), err
}

func postgresConfig(databaseURL domain.Secret) (*pgx.ConnConfig, error) {
	config, err := pgx.ParseConfig(databaseURL.Reveal())
	if err != nil {
		return nil, errors.New("use postgres://user:password@host:5432/database, with special characters percent-encoded")
	}
	return config, nil
}

func openPostgres(databaseURL domain.Secret) (*database, error) {
	config, err := postgresConfig(databaseURL)
	if err != nil {
		return nil, err
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, quickTimeout)
	pool := stdlib.OpenDB(*config)
	pool.SetMaxOpenConns(postgresConnections)
	pool.SetMaxIdleConns(postgresConnections)
	pool.SetConnMaxLifetime(30 * time.Minute)
	return &database{dialect: postgres, reader: pool, writer: pool}, nil
}

func (db *database) requirePostgresStore(ctx context.Context) error {
	var exists bool
	if err := db.reader.QueryRowContext(ctx, `SELECT to_regclass('deployment') IS NOT NULL`).Scan(&exists); err != nil {
		return fmt.Errorf("cannot open the %s store: %w", db.dialect, err)
	}
	if !exists {
		return errors.New("there is no store in this database; give the GATEHOUSE_DATABASE_URL that the server uses, and start the server first")
	}
	return nil
}
