package storage

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

func toMillis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

func fromMillis(ms int64) time.Time {
	if ms == 0 {
		return time.Time{}
	}
	return time.UnixMilli(ms).UTC()
}

// timeColumn scans Unix milliseconds into a time.
type timeColumn struct{ target *time.Time }

func (c timeColumn) Scan(src any) error {
	var ms sql.NullInt64
	err := ms.Scan(src)
	*c.target = fromMillis(ms.Int64)
	return err
}

// identityColumn reads and writes an identity as JSON. The subject has a column of its own.
type identityColumn struct{ target *domain.Identity }

type identityRecord struct {
	Name          string            `json:"name,omitempty"`
	Email         string            `json:"email,omitempty"`
	EmailVerified bool              `json:"email_verified,omitempty"`
	Workspaces    []workspaceRecord `json:"workspaces,omitempty"`
}

type workspaceRecord struct {
	ID   string `json:"id"`
	Name string `json:"name,omitempty"`
}

func (c identityColumn) Value() (driver.Value, error) {
	record := identityRecord{Name: c.target.Name, Email: c.target.Email, EmailVerified: c.target.EmailVerified}
	for _, workspace := range c.target.Workspaces {
		record.Workspaces = append(record.Workspaces, workspaceRecord(workspace))
	}
	encoded, err := json.Marshal(record)
	return string(encoded), err
}

func (c identityColumn) Scan(src any) error {
	var record identityRecord
	if err := (jsonColumn[identityRecord]{&record}).Scan(src); err != nil {
		return err
	}
	c.target.Name, c.target.Email, c.target.EmailVerified = record.Name, record.Email, record.EmailVerified
	for _, workspace := range record.Workspaces {
		c.target.Workspaces = append(c.target.Workspaces, domain.Workspace(workspace))
	}
	return nil
}

// jsonColumn reads and writes a value as JSON text.
type jsonColumn[T any] struct{ target *T }

func (c jsonColumn[T]) Value() (driver.Value, error) {
	encoded, err := json.Marshal(c.target)
	return string(encoded), err
}

func (c jsonColumn[T]) Scan(src any) error {
	var text sql.NullString
	if err := text.Scan(src); err != nil {
		return err
	}
	return json.Unmarshal([]byte(text.String), c.target)
}

// conditions builds a WHERE clause from fixed fragments and bound values.
type conditions struct {
	clauses []string
	args    []any
}

// add appends a clause in which each ? stands for the next value.
func (c *conditions) add(clause string, values ...any) {
	for _, value := range values {
		c.args = append(c.args, value)
		clause = strings.Replace(clause, "?", "$"+strconv.Itoa(len(c.args)), 1)
	}
	c.clauses = append(c.clauses, clause)
}

// equal adds "column = value" unless the value is empty.
func (c *conditions) equal(column, value string) {
	if value != "" {
		c.add(column+" = ?", value)
	}
}

// oneOf adds "column IN (values)". There must be at least one value.
func oneOf[T ~string](c *conditions, column string, values []T) {
	args := make([]any, len(values))
	for i, value := range values {
		args[i] = string(value)
	}
	c.add(column+" IN (?"+strings.Repeat(", ?", len(args)-1)+")", args...)
}

func (c *conditions) where() string {
	if len(c.clauses) == 0 {
		return ""
	}
	return " WHERE " + strings.Join(c.clauses, " AND ")
}
