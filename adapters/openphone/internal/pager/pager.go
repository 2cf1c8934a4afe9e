// Package pager turns Quo's lists into a tool's pages. It merges lists, searches those that Quo
// cannot, and keeps a page within the size of a result, all without skipping or repeating an item.
package pager

import (
	"context"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

// One call stops at whichever of these comes first, and gives a cursor.
const (
	maxRequests = 40
	maxDuration = 25 * time.Second
)

// Keyed is an item that can be told from the others in its list.
type Keyed interface{ Key() string }

// Source describes what to page through.
type Source[T Keyed, Row any] struct {
	Lists []quo.List[T]
	// Order is the order that each list is in. Only several lists need it.
	Order func(a, b T) int
	// Search, if set, picks the items to show.
	Search *Search[T]
	Show   func(T) Row
}

// Of returns the source that shows the whole of one list.
func Of[T Keyed, Row any](list quo.List[T], show func(T) Row) Source[T, Row] {
	return Source[T, Row]{Lists: []quo.List[T]{list}, Show: show}
}

// Search is a filter that is applied here because Quo does not have it.
type Search[T any] struct {
	// Terms are what Match looks for. A cursor works only with the terms that it was made for.
	Terms []string
	Match func(T) bool
}

// Page is a list tool's result.
type Page[Row any] struct {
	Items      []Row  `json:"items"`
	NextCursor string `json:"next_cursor,omitempty"`
	// Searched is how many items a search looked at for this page.
	Searched int    `json:"searched,omitempty"`
	Note     string `json:"note,omitempty"`
}

type position struct {
	Query  uint32  `json:"q"`
	Places []place `json:"p"`
}

// mark is a point at which a page could end.
type mark struct {
	places []place
	read   int
}

// Page returns up to limit rows from a cursor, which is empty for the first page.
func (s Source[T, Row]) Page(ctx context.Context, cursor string, limit int) (Page[Row], error) {
	readers, err := s.open(cursor)
	if err != nil {
		return Page[Row]{}, err
	}
	rows, marks, err := s.read(ctx, readers, limit)
	if err != nil {
		return Page[Row]{}, err
	}
	fit := toolkit.Fit(rows)
	page, end := Page[Row]{Items: rows[:fit]}, marks[fit]
	more := slices.ContainsFunc(end.places, func(p place) bool { return !p.Done })
	if s.Search != nil {
		page.Searched, page.Note = end.read, "The search reached the end of the list."
		if more {
			page.Note = "The search has not reached the end of the list. Pass next_cursor to go on."
		}
	}
	if more {
		page.NextCursor, err = toolkit.EncodeCursor(position{Query: s.fingerprint(), Places: end.places})
	}
	return page, err
}

func (s Source[T, Row]) fingerprint() uint32 {
	var query []string
	for _, list := range s.Lists {
		query = append(query, list.Query)
	}
	if s.Search != nil {
		query = append(query, s.Search.Terms...)
	}
	return crc32.ChecksumIEEE(fmt.Appendf(nil, "%q", query))
}

func (s Source[T, Row]) open(cursor string) ([]*reader[T], error) {
	from, err := toolkit.DecodeCursor[*position](cursor)
	switch {
	case err != nil:
		return nil, err
	case from == nil:
		from = &position{Places: make([]place, len(s.Lists))}
	case from.Query != s.fingerprint() || len(from.Places) != len(s.Lists):
		return nil, domain.ErrInvalid.Withf("The cursor belongs to another query. Repeat the arguments that it came with, or leave it out to start again.")
	}
	readers := make([]*reader[T], len(s.Lists))
	for i, list := range s.Lists {
		readers[i] = &reader[T]{list: list, at: from.Places[i]}
	}
	return readers, nil
}

// read returns the rows, a mark before each of them, and a last mark where it stopped.
func (s Source[T, Row]) read(ctx context.Context, readers []*reader[T], limit int) (rows []Row, marks []mark, err error) {
	rows = []Row{}
	size, started, requests, read := limit, time.Now(), 0, 0
	if s.Search != nil {
		size = quo.MaxPageSize
	}
	here := func() mark {
		m := mark{read: read}
		for _, r := range readers {
			m.places = append(m.places, r.at)
		}
		return m
	}
	for len(rows) < limit {
		if i := slices.IndexFunc(readers, (*reader[T]).needsPage); i >= 0 {
			if requests++; requests > maxRequests || read > 0 && time.Since(started) > maxDuration {
				break
			}
			if err := readers[i].fetch(ctx, size); err != nil {
				return nil, nil, err
			}
			continue
		}
		r := s.first(readers)
		if r == nil {
			break
		}
		if item := r.unread[0]; s.Search == nil || s.Search.Match(item) {
			rows, marks = append(rows, s.Show(item)), append(marks, here())
		}
		r.skip(1)
		read++
	}
	return rows, append(marks, here()), nil
}

// first returns the reader whose item comes next, or nil when all are done.
func (s Source[T, Row]) first(readers []*reader[T]) (first *reader[T]) {
	for _, r := range readers {
		if len(r.unread) > 0 && (first == nil || s.Order(r.unread[0], first.unread[0]) < 0) {
			first = r
		}
	}
	return first
}
