package storage

import (
	"context"
	"fmt"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// maxTokenWaits is how many of the newest sign-ins are timed.
const maxTokenWaits = 10_000

var _ ports.ActivityLog = (*Store)(nil)

// Census implements [ports.ActivityLog].
func (s *Store) Census(ctx context.Context, now time.Time) (c domain.Census, err error) {
	err = s.db.row(ctx, `SELECT (SELECT COUNT(*) FROM tokens WHERE kind = 'access' AND expires_at > $1), COUNT(*), COUNT(DISTINCT subject)
		FROM grants WHERE generation > 0 AND expires_at > $1`, now).scan(&c.AccessTokens, &c.Connections, &c.Users)
	return c, err
}

// Activity implements [ports.ActivityLog].
func (s *Store) Activity(ctx context.Context, since time.Time, limit int) (a domain.Activity, err error) {
	_ = s.flushAuditQueue(ctx) // a store that takes no writes can still show what it has
	q := activityQueries{db: s.db, since: since, limit: limit}
	if a.Counts, err = q.counts(ctx); err != nil {
		return a, err
	}
	if a.TokenWaits, err = q.tokenWaits(ctx); err != nil {
		return a, err
	}
	if a.Errors, err = q.errors(ctx); err != nil {
		return a, err
	}
	if a.FailedConnections, err = q.failedConnections(ctx); err != nil {
		return a, err
	}
	a.Recent, err = q.recent(ctx)
	return a, err
}

// activityQueries read the events that are not tool calls, through the index that holds no others.
type activityQueries struct {
	db    *database
	since time.Time
	limit int
}

// from is the FROM and WHERE of every query. $1 is the start of the period.
func (q activityQueries) from() string {
	return ` FROM ` + q.db.eventsBesideToolCalls() + ` AND at >= $1`
}

// eventsBesideToolCalls is a table and the start of a WHERE clause.
func (db *database) eventsBesideToolCalls() string {
	if db.dialect == sqlite {
		// With no statistics, SQLite would as soon walk the index of all events.
		return `events INDEXED BY events_auth WHERE type <> 'tool_call'`
	}
	return `events WHERE type <> 'tool_call'`
}

// detail is one of an event's details as text, which is empty if the event lacks it.
func (q activityQueries) detail(name string) string {
	document := `details`
	if q.db.dialect == postgres {
		document = `replace(details, '\u0000', '\ufffd')::json` // one NUL would fail the whole query
	}
	return fmt.Sprintf(`COALESCE(%s ->> '%s', '')`, document, name)
}

// failed is true of every failure but an access token's routine expiry.
func (q activityQueries) failed() string {
	return fmt.Sprintf(`(NOT success AND (%s <> 'expired' OR %s <> 'bearer'))`, q.detail("outcome"), q.detail("step"))
}

// cause tells failures apart. The reason of a rate limit would not do, since it counts down the seconds.
func (q activityQueries) cause() string {
	return fmt.Sprintf(`%s, CASE %s WHEN 'rate_limited' THEN '' ELSE %s END`, q.detail("step"), q.detail("outcome"), q.detail("reason"))
}

// counts takes the successes, which are most events, from the index alone.
// A failure on the way to the account page is left out, as its success issues no token to count against it.
func (q activityQueries) counts(ctx context.Context) ([]domain.EventCount, error) {
	const hour = `at / 3600000 * 3600000`
	read := func(row scanner) (c domain.EventCount, err error) {
		err = row.scan(timeColumn{&c.Hour}, &c.Type, &c.Step, &c.Failure, &c.Count)
		return c, err
	}
	return collect(ctx, q.db.reader, read, `SELECT `+hour+`, type, '', '', COUNT(*)`+q.from()+` AND success GROUP BY 1, 2
		UNION ALL SELECT `+hour+`, type, `+q.detail("step")+`, `+q.detail("outcome")+`, COUNT(*)`+q.from()+`
		AND `+q.failed()+` AND client_id <> $2 GROUP BY 1, 2, 3, 4`, q.since, string(domain.PurposeAccount))
}

func (q activityQueries) tokenWaits(ctx context.Context) ([]time.Duration, error) {
	read := func(row scanner) (time.Duration, error) {
		var details domain.EventDetails
		err := row.scan(jsonColumn[domain.EventDetails]{&details})
		return time.Duration(details.DurationMS * float64(time.Millisecond)), err
	}
	return collect(ctx, q.db.reader, read, `SELECT details`+q.from()+` AND type = 'token_issued' ORDER BY at DESC LIMIT $2`, q.since, maxTokenWaits)
}

func (q activityQueries) errors(ctx context.Context) ([]domain.EventGroup, error) {
	return q.groups(ctx, q.failed(), q.cause(), `total DESC, latest DESC`)
}

// failedConnections goes by the client's name where it can, since many clients register afresh for each try.
func (q activityQueries) failedConnections(ctx context.Context) ([]domain.EventGroup, error) {
	client := `COALESCE(NULLIF(` + q.detail("client_name") + `, ''), NULLIF(client_id, ''), user_agent)`
	return q.groups(ctx, q.failed()+` AND `+q.detail("step")+` <> ''`, client+`, `+q.cause(), `latest DESC`)
}

func (q activityQueries) groups(ctx context.Context, condition, key, order string) ([]domain.EventGroup, error) {
	read := func(row scanner) (g domain.EventGroup, err error) {
		g.Latest, err = readNamedEvent(row.followedBy(&g.Count))
		return g, err
	}
	top := `SELECT COUNT(*) AS total, MAX(id) AS latest` + q.from() + ` AND ` + condition + ` GROUP BY ` + key + ` ORDER BY ` + order + ` LIMIT $2`
	return collect(ctx, q.db.reader, read, `SELECT `+namedEventColumns+`, total FROM (`+top+`) AS top JOIN events ON id = latest ORDER BY `+order, q.since, q.limit)
}

func (q activityQueries) recent(ctx context.Context) ([]domain.Event, error) {
	return collect(ctx, q.db.reader, readNamedEvent,
		`SELECT `+namedEventColumns+q.from()+` AND (success OR `+q.failed()+`) ORDER BY at DESC, id DESC LIMIT $2`, q.since, q.limit)
}

// namedEventColumns add the client's name, which an event about a caller does not carry.
const namedEventColumns = eventColumns + `, COALESCE((SELECT name FROM clients WHERE clients.id = client_id), '')`

func readNamedEvent(row scanner) (domain.Event, error) {
	var name string
	event, err := readEvent(row.followedBy(&name))
	if event.Details.ClientName == "" {
		event.Details.ClientName = name
	}
	return event, err
}

// followedBy returns a scanner for all but the row's last column, which goes to last.
func (s scanner) followedBy(last any) scanner {
	return func(dest ...any) error { return s(append(dest, last)...) }
}
