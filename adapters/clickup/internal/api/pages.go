package api

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"strconv"

	"github.com/gatehouse/gatehouse/domain"
)

// Pages is a list that ClickUp gives a page at a time.
type Pages[T any] struct {
	// Query tells this list from any other.
	Query string
	// Fetch returns a page and the token of the next, which is empty after the last. The first page has no token.
	Fetch func(ctx context.Context, token string) (items []T, next string, err error)
}

// Whole presents a list that ClickUp does not page as one with a single page.
func Whole[T any](query string, items []T) Pages[T] {
	return Pages[T]{Query: query, Fetch: func(context.Context, string) ([]T, string, error) { return items, "", nil }}
}

// numbered is a list whose pages count from 0. read returns a reply's items, and whether it is the last.
func numbered[Reply, T any](c Client, from route, read func(Reply) (items []T, last bool)) Pages[T] {
	return Pages[T]{Query: from.String(), Fetch: func(ctx context.Context, token string) ([]T, string, error) {
		page, err := strconv.ParseUint("0"+token, 10, 20)
		if err != nil {
			return nil, "", domain.ErrInvalid.Withf("The cursor is not valid. Leave it out to start again.")
		}
		reply, err := get[Reply](ctx, c, from.and("page", strconv.FormatUint(page, 10)))
		items, last := read(reply)
		if last || len(items) == 0 {
			return items, "", err
		}
		return items, strconv.FormatUint(page+1, 10), err
	}}
}

// cursored is a v3 list. read returns a reply's items and its next_cursor.
func cursored[Reply, T any](c Client, from route, read func(Reply) (items []T, next string)) Pages[T] {
	return Pages[T]{Query: from.String(), Fetch: func(ctx context.Context, token string) ([]T, string, error) {
		reply, err := get[Reply](ctx, c, from.and("cursor", token))
		items, next := read(reply)
		return items, next, err
	}}
}

// and returns the route with one more query parameter, unless that is empty.
func (r route) and(name, value string) route {
	query := url.Values{}
	maps.Copy(query, r.query)
	set(query, name, value)
	return r.with(query)
}

func (r route) String() string {
	return fmt.Sprintf("%s %q %s", r.template, r.values, r.query.Encode())
}
