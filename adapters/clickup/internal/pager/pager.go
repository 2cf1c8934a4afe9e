// Package pager cuts ClickUp's pages into pages of any size, without skipping or repeating an item.
//
// A cursor names the next item instead of counting those before it. So a caller can close or
// delete what one page showed, which moves everything else forward, and still get the rest.
package pager

import (
	"context"
	"fmt"
	"hash/crc32"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

// Keyed is an item that can be told from the others in its list.
type Keyed interface{ Key() string }

// Source describes what to page through.
type Source[T Keyed, Row any] struct {
	List api.Pages[T]
	Show func(T) Row
	// Match, if set, is a filter that ClickUp does not have. Terms say what it looks for, and bind the cursor to that.
	Match func(T) bool
	Terms string
}

// Of returns the source that shows every item of a list.
func Of[T Keyed, Row any](list api.Pages[T], show func(T) Row) Source[T, Row] {
	return Source[T, Row]{List: list, Show: show}
}

// Page is a list tool's result.
type Page[Row any] struct {
	Items      []Row  `json:"items"`
	NextCursor string `json:"next_cursor,omitempty"`
	// Searched is how many items a filter looked at for this page.
	Searched int `json:"searched,omitempty"`
}

type cursor struct {
	Query uint32 `json:"q"`
	place
}

// Page returns up to limit rows from a cursor, which is empty for the first page. It gives fewer,
// and a cursor, when the rows would not fit in a result or the call has made its share of requests.
func (s Source[T, Row]) Page(ctx context.Context, from string, limit int) (none Page[Row], _ error) {
	query := crc32.ChecksumIEEE(fmt.Appendf(nil, "%q %q", s.List.Query, s.Terms))
	start, err := toolkit.DecodeCursor[*cursor](from)
	if err != nil {
		return none, err
	}
	walk := newWalk(s.List)
	if start != nil {
		if start.Query != query {
			return none, domain.ErrInvalid.Withf("This cursor was made for other arguments. Repeat those, or leave it out to start again.")
		}
		if err := walk.resume(ctx, start.place); err != nil {
			return none, err
		}
	}
	rows, stops, err := s.collect(ctx, walk, limit)
	if err != nil {
		return none, err
	}
	shown := toolkit.Fit(rows)
	page, end := Page[Row]{Items: rows[:shown]}, stops[shown]
	if s.Match != nil {
		page.Searched = end.passed
	}
	if !end.done {
		page.NextCursor, err = toolkit.EncodeCursor(cursor{query, end.place})
	}
	return page, err
}

// collect returns the rows, the stop before each, and the stop after them all.
func (s Source[T, Row]) collect(ctx context.Context, walk *walk[T], limit int) ([]Row, []stop, error) {
	rows, stops := []Row{}, []stop{}
	for {
		item, ok, err := walk.peek(ctx)
		if err != nil || !ok || len(rows) == limit {
			return rows, append(stops, walk.stop()), err
		}
		if s.Match == nil || s.Match(item) {
			rows, stops = append(rows, s.Show(item)), append(stops, walk.stop())
		}
		walk.pass()
	}
}
