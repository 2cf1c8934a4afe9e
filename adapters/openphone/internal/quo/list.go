package quo

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// MaxPageSize is the largest page that every list allows.
const MaxPageSize = 50

// maxWholeList bounds a list that is read to its end.
const maxWholeList = 2000

// List is a paged query that has not run yet.
type List[T any] struct {
	// Query is the same for two lists only if their tokens are interchangeable.
	Query string
	// Page fetches up to size items from a token, which is empty for the first page.
	// next is empty after the last page. A page before that may be short, or even empty.
	Page func(ctx context.Context, token string, size int) (items []T, next string, err error)
}

// All reads a list that is expected to be short.
func (l List[T]) All(ctx context.Context) ([]T, error) {
	var all []T
	var token string
	for range maxWholeList / MaxPageSize {
		items, next, err := l.Page(ctx, token, MaxPageSize)
		if err != nil {
			return nil, err
		}
		if all, token = append(all, items...), next; next == "" {
			return all, nil
		}
	}
	return nil, domain.ErrUnavailable.Withf("Quo's list did not end within %d pages.", maxWholeList/MaxPageSize)
}

// Expand returns a list in which each item is replaced by any number of others.
func Expand[T, U any](l List[T], expand func(T) []U) List[U] {
	return List[U]{Query: l.Query, Page: func(ctx context.Context, token string, size int) (expanded []U, next string, err error) {
		items, next, err := l.Page(ctx, token, size)
		for _, item := range items {
			expanded = append(expanded, expand(item)...)
		}
		return expanded, next, err
	}}
}

// params are a list's filters. Those that are empty are not sent.
type params map[string]string

func (p params) values() url.Values {
	query := url.Values{}
	for name, value := range p {
		if value != "" {
			query.Set(name, value)
		}
	}
	return query
}

func list[T any](c Client, from route, filters params) List[T] {
	sizeName, tokenName := "limit", "after"
	if strings.HasPrefix(from.template, "/v1/") {
		sizeName, tokenName = "maxResults", "pageToken"
	}
	page := func(ctx context.Context, token string, size int) ([]T, string, error) {
		query := params{sizeName: strconv.Itoa(min(size, MaxPageSize)), tokenName: token}
		maps.Copy(query, filters)
		var reply struct {
			Data                      []lenient[T]
			NextCursor, NextPageToken string
		}
		if err := c.do(ctx, from, upstream.Request{Method: http.MethodGet, Query: query.values()}, &reply); err != nil {
			return nil, "", err
		}
		if reply.Data == nil {
			return nil, "", errNoData()
		}
		items := make([]T, len(reply.Data))
		for i, item := range reply.Data {
			items[i] = item.value
		}
		return items, cmp.Or(reply.NextCursor, reply.NextPageToken), nil
	}
	return List[T]{Query: fmt.Sprint(from, filters.values()), Page: page}
}
