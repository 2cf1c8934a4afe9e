package api

import (
	"context"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	maxLookups = 10_000
	// briefly is how long the names of people, places, statuses and fields are remembered.
	briefly = time.Minute
)

// lookups remembers replies for each token. A remembered value is shared, and must not be modified.
type lookups = lru.Cache[lookupKey, remembered]

type lookupKey struct {
	token domain.Hash
	path  string
}

type remembered struct {
	reply any
	at    time.Time
}

func newLookups() *lookups {
	cache, _ := lru.New[lookupKey, remembered](maxLookups) // fails only for a size below 1
	return cache
}

// Fresh returns a client that uses no reply remembered from before [API.As] made this one.
func (c Client) Fresh() Client {
	c.fresh = true
	return c
}

// lookup is a [get] whose reply may be up to maxAge old. The route's query must not vary.
func lookup[T any](ctx context.Context, c Client, from route, maxAge time.Duration) (reply T, err error) {
	path, err := from.path()
	if err != nil {
		return reply, err
	}
	key := lookupKey{c.credential.AccessToken.Hash(), path}
	if known, ok := c.api.lookups.Get(key); ok && time.Since(known.at) < maxAge && (!c.fresh || known.at.After(c.opened)) {
		if reply, ok := known.reply.(T); ok {
			return reply, nil
		}
	}
	if reply, err = get[T](ctx, c, from); err == nil {
		c.api.lookups.Add(key, remembered{reply, time.Now()})
	}
	return reply, err
}
