package oidc

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"
	"golang.org/x/time/rate"

	"github.com/gatehouse/gatehouse/adapters/upstream"
)

const (
	freshFor = 10 * time.Minute
	// lastGoodFor is how long a copy stands in while the issuer is down.
	lastGoodFor  = 24 * time.Hour
	fetchTimeout = 8 * time.Second
	// Anyone can cause a fetch, by presenting a token with an unknown key.
	fetchEvery = time.Second
	fetchBurst = 5
)

// remote is a cached copy of one of an issuer's public documents.
type remote[T any] struct {
	title  string
	fetch  func(context.Context) (T, error)
	pace   *rate.Limiter
	flight singleflight.Group
	latest atomic.Pointer[snapshot[T]]
}

type snapshot[T any] struct {
	value     T
	fetchedAt time.Time
	// err is the failure of the latest fetch, which left the older value in place.
	err error
}

func (s *snapshot[T]) youngerThan(age time.Duration) bool { return time.Since(s.fetchedAt) < age }

func newRemote[T any](title string, fetch func(context.Context) (T, error)) *remote[T] {
	r := &remote[T]{title: title, fetch: fetch, pace: rate.NewLimiter(rate.Every(fetchEvery), fetchBurst)}
	r.latest.Store(&snapshot[T]{})
	return r
}

// get returns a fresh copy, or during an outage the last good one.
func (r *remote[T]) get(ctx context.Context) (T, error) {
	held := r.latest.Load()
	if held.youngerThan(freshFor) {
		return held.value, nil
	}
	if held.err != nil && held.youngerThan(lastGoodFor) {
		r.start(ctx) // nobody waits for an issuer that is known to be down
		return held.value, nil
	}
	value, err := r.reload(ctx)
	if err != nil && held.youngerThan(lastGoodFor) {
		return held.value, nil
	}
	return value, err
}

// reload waits for the next fetch, however fresh the copy is.
func (r *remote[T]) reload(ctx context.Context) (none T, _ error) {
	select {
	case <-r.start(ctx):
	case <-ctx.Done():
		return none, upstream.Unreachable(r.title, ctx.Err())
	}
	held := r.latest.Load()
	if held.err != nil {
		return none, held.err
	}
	return held.value, nil
}

// start begins a fetch, or joins the one under way. It is shared, so one caller's leaving does not end it.
func (r *remote[T]) start(ctx context.Context) <-chan singleflight.Result {
	return r.flight.DoChan("", func() (any, error) {
		time.Sleep(r.pace.Reserve().Delay())
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), fetchTimeout)
		defer cancel()
		next := *r.latest.Load()
		value, err := r.fetch(ctx)
		if next.err = err; err == nil {
			next.value, next.fetchedAt = value, time.Now()
		}
		r.latest.Store(&next)
		return nil, err
	})
}
