package quo

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// MaxPageSize is the largest page that every list allows.
const MaxPageSize = 50

// maxWholeList bounds a list that is read to its end.
const maxWholeList = 2000

// List fetches up to size items from a token, which is empty for the first page.
// next is empty after the last page. A page before that may be short, or even empty.
type List[T any] func(ctx context.Context, token string, size int) (items []T, next string, err error)

// All reads a list that is expected to be short.
func (l List[T]) All(ctx context.Context) ([]T, error) {
	var all []T
	var token string
	for range maxWholeList / MaxPageSize {
		items, next, err := l(ctx, token, MaxPageSize)
		if err != nil {
			return nil, err
		}
		if all, token = append(all, items...), next; next == "" {
			return all, nil
		}
	}
	return nil, domain.ErrUnavailable.Withf("Quo's list did not end within %d pages.", maxWholeList/MaxPageSize)
}

// Without returns the list less the items that match.
func (l List[T]) Without(match func(T) bool) List[T] {
	return func(ctx context.Context, token string, size int) ([]T, string, error) {
		items, next, err := l(ctx, token, size)
		return slices.DeleteFunc(items, match), next, err
	}
}

// params are a list's filters. Those that are empty are not sent.
type params map[string]string

func list[T any](c Client, from route, filters params) List[T] {
	sizeName, tokenName := "limit", "after"
	if strings.HasPrefix(from.template, "/v1/") {
		sizeName, tokenName = "maxResults", "pageToken"
	}
	return func(ctx context.Context, token string, size int) ([]T, string, error) {
		query := url.Values{sizeName: {strconv.Itoa(min(size, MaxPageSize))}}
		if token != "" {
			query.Set(tokenName, token)
		}
		for name, value := range filters {
			if value != "" {
				query.Set(name, value)
			}
		}
		var reply struct {
			Data                      []T
			NextCursor, NextPageToken string
		}
		if err := c.do(ctx, from, upstream.Request{Method: http.MethodGet, Query: query}, &reply); err != nil {
			return nil, "", err
		}
		if reply.Data == nil {
			return nil, "", errNoData()
		}
		return reply.Data, cmp.Or(reply.NextCursor, reply.NextPageToken), nil
	}
}

// Period is a span of time that includes both ends. A zero end is open.
type Period struct{ Since, Until time.Time }
