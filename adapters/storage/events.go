package storage

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	eventColumns       = `at, type, user_id, client_id, ip, user_agent, success, details`
	eventsPerStatement = 32
)

func (tx *transaction) insertEvents(events []domain.Event) error {
	for chunk := range slices.Chunk(events, eventsPerStatement) {
		var rows conditions
		for _, e := range chunk {
			rows.add("(?, ?, ?, ?, ?, ?, ?, ?)",
				e.Time, e.Type, e.UserID, e.ClientID, e.IP, e.UserAgent, e.Success, jsonColumn[domain.EventDetails]{&e.Details})
		}
		if _, err := tx.exec(`INSERT INTO events (`+eventColumns+`) VALUES `+strings.Join(rows.clauses, ", "), rows.args...); err != nil {
			return err
		}
	}
	return nil
}

func readEvent(row scanner) (e domain.Event, err error) {
	err = row.scan(timeColumn{&e.Time}, &e.Type, &e.UserID, &e.ClientID, &e.IP, &e.UserAgent, &e.Success, jsonColumn[domain.EventDetails]{&e.Details})
	return e, err
}

// Events returns the matching audit events, newest first, including those that this process had still queued.
func (s *Store) Events(ctx context.Context, filter domain.EventFilter) ([]domain.Event, error) {
	if err := s.flushAuditQueue(ctx); err != nil {
		return nil, err
	}
	c := eventConditions(filter)
	query := `SELECT ` + eventColumns + ` FROM events` + c.where() + ` ORDER BY at DESC, id DESC`
	if filter.Limit > 0 {
		query += ` LIMIT ` + strconv.Itoa(filter.Limit)
	}
	return collect(ctx, s.db.reader, readEvent, query, c.args...)
}

func eventConditions(filter domain.EventFilter) *conditions {
	var c conditions
	c.equal("user_id", filter.UserID)
	if len(filter.Types) > 0 {
		oneOf(&c, "type", filter.Types)
		if !slices.Contains(filter.Types, domain.EventToolCall) {
			c.add("type <> 'tool_call'") // spelled as in the partial index, so that the planner uses it
		}
	}
	if filter.FailedOnly {
		c.add("NOT success")
	}
	if !filter.Since.IsZero() {
		c.add("at >= ?", filter.Since)
	}
	if !filter.Until.IsZero() {
		c.add("at < ?", filter.Until)
	}
	return &c
}
