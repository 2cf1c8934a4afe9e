package storage

import (
	"context"
	"hash/maphash"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	cachedRecords = 30_000
	cacheStripes  = 1 << 14
	// A read first catches up with other processes' changes if nobody has for pollEvery. While one
	// read is doing so, others go ahead, but only until the cache is maxStaleness behind.
	pollEvery    = 100 * time.Millisecond
	maxStaleness = 500 * time.Millisecond
	// changesKeptFor is how long the sweeper leaves rows in the changes table.
	changesKeptFor = time.Hour
)

// cache serves the three reads that every MCP request makes. It drops a subject's
// records at once when this process changes them, and within maxStaleness when another does.
type cache struct {
	db          *database
	tokens      *cached[domain.Hash, domain.GrantedToken]
	users       *cached[string, domain.User]
	credentials *cached[string, domain.Credential]

	// A record is valid if its load began no earlier than the last drop of its subject's
	// stripe. Stripes keep this state bounded, at the price of an occasional needless reload.
	ticks      atomic.Int64
	droppedAt  [cacheStripes]atomic.Int64
	allDropped atomic.Int64
	seed       maphash.Seed

	polls    singleflight.Group
	polling  atomic.Bool
	polledAt atomic.Pointer[time.Time]
	epoch    int64 // the last change seen; only a poll touches it
}

func newCache(db *database) *cache {
	c := &cache{db: db, seed: maphash.MakeSeed()}
	c.polledAt.Store(&time.Time{})
	c.tokens = newCached[domain.Hash](c, func(t domain.GrantedToken) bool { return t.Kind == domain.TokenAccess })
	c.users = newCached[string](c, func(domain.User) bool { return true })
	c.credentials = newCached[string](c, func(domain.Credential) bool { return true })
	return c
}

func (c *cache) stripe(subject string) *atomic.Int64 {
	return &c.droppedAt[maphash.String(c.seed, subject)%cacheStripes]
}

func (c *cache) drop(subject string) {
	mark := c.stripe(subject)
	if subject == everyone {
		mark = &c.allDropped
	}
	// Of two drops that race, the earlier must not overwrite the later.
	for tick := c.ticks.Add(1); ; {
		if last := mark.Load(); last > tick || mark.CompareAndSwap(last, tick) {
			return
		}
	}
}

// catchUp fails when the store cannot say whether the cache is still right.
func (c *cache) catchUp(ctx context.Context) error {
	if behind := time.Since(*c.polledAt.Load()); behind < pollEvery || behind < maxStaleness && c.polling.Load() {
		return nil
	}
	for asked := time.Now(); ; {
		_, err, _ := c.polls.Do("", func() (any, error) { return nil, c.poll(context.WithoutCancel(ctx)) })
		// A slow poll that began long before this read proves too little.
		if err != nil || asked.Sub(*c.polledAt.Load()) < maxStaleness {
			return err
		}
	}
}

func (c *cache) poll(ctx context.Context) error {
	c.polling.Store(true)
	defer c.polling.Store(false)
	ctx, cancel := context.WithTimeout(ctx, quickTimeout)
	defer cancel()
	began := time.Now()
	var latest int64
	if err := c.db.row(ctx, `SELECT epoch FROM deployment`).scan(&latest); err != nil {
		return err
	}
	if err := c.dropChanged(ctx, latest); err != nil {
		return err
	}
	c.epoch = latest
	c.polledAt.Store(&began)
	return nil
}

// dropChanged drops the subjects changed up to the latest epoch, or everyone if it cannot name them all.
func (c *cache) dropChanged(ctx context.Context, latest int64) error {
	missed := latest - c.epoch
	if missed == 0 {
		return nil
	}
	var subjects []string
	if missed > 0 && missed < cacheStripes {
		var err error
		if subjects, err = collect(ctx, c.db.reader, readText, `SELECT subject FROM changes WHERE epoch > $1 AND epoch <= $2`, c.epoch, latest); err != nil {
			return err
		}
	}
	if int64(len(subjects)) != missed {
		subjects = []string{everyone}
	}
	for _, subject := range subjects {
		c.drop(subject)
	}
	return nil
}

func readText(row scanner) (text string, err error) {
	err = row.scan(&text)
	return text, err
}

// cached is one kind of record in the cache.
type cached[K comparable, V any] struct {
	cache     *cache
	cacheable func(V) bool
	entries   *lru.Cache[K, *entry[V]]
}

type entry[V any] struct {
	value    V
	stripe   *atomic.Int64
	loadedAt int64
}

func newCached[K comparable, V any](c *cache, cacheable func(V) bool) *cached[K, V] {
	entries, _ := lru.New[K, *entry[V]](cachedRecords) // fails only for a size below 1
	return &cached[K, V]{cache: c, cacheable: cacheable, entries: entries}
}

// get returns the record from the cache, or else from load, which also names the record's subject.
func (r *cached[K, V]) get(ctx context.Context, key K, load func() (V, string, error)) (V, error) {
	if err := r.cache.catchUp(ctx); err != nil {
		var none V
		return none, err
	}
	if e, ok := r.entries.Get(key); ok {
		if e.loadedAt >= max(e.stripe.Load(), r.cache.allDropped.Load()) {
			return e.value, nil
		}
		r.entries.Remove(key)
	}
	began := r.cache.ticks.Load()
	value, subject, err := load()
	if err == nil && r.cacheable(value) {
		r.entries.Add(key, &entry[V]{value: value, stripe: r.cache.stripe(subject), loadedAt: began})
	}
	return value, err
}
