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
	inChunks := len(events) / eventsPerStatement * eventsPerStatement
	if inChunks > 0 {
		if err := tx.insertEventChunks(events[:inChunks]); err != nil {
			return err
		}
	}
	if rest := events[inChunks:]; len(rest) > 0 {
		_, err := tx.exec(eventInsert(rest), eventArgs(rest)...)
		return err
	}
	return nil
}

// insertEventChunks prepares its statement once, since parsing it costs SQLite more than running it.
func (tx *transaction) insertEventChunks(events []domain.Event) error {
	statement, err := tx.sql.PrepareContext(tx.ctx, eventInsert(events[:eventsPerStatement]))
	if err != nil {
		return storeError(err)
	}
	defer statement.Close()
	for chunk := range slices.Chunk(events, eventsPerStatement) {
		if _, err := statement.ExecContext(tx.ctx, storable(eventArgs(chunk))...); err != nil {
			return storeError(err)
		}
	}
	return nil
}

func eventInsert(events []domain.Event) string {
	var rows conditions
	for i := range events {
		rows.add("(?, ?, ?, ?, ?, ?, ?, ?)", eventArgs(events[i:i+1])...)
	}
	return `INSERT INTO events (` + eventColumns + `) VALUES ` + strings.Join(rows.clauses, ", ")
}

func eventArgs(events []domain.Event) []any {
	args := make([]any, 0, 8*len(events))
	for i := range events {
		e := &events[i]
		args = append(args, e.Time, string(e.Type), e.UserID, e.ClientID, e.IP, e.UserAgent, e.Success, jsonColumn[domain.EventDetails]{&e.Details})
	}
	return args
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
