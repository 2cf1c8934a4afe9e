// Package ratelimit counts requests in windows of a minute, in one process or across replicas.
package ratelimit

import (
	"context"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	trackedKeys = 50_000
	// A replica draws a fiftieth of a limit at a time from the shared count, so most requests need no
	// round trip. The limit is never exceeded, and each other replica strands at most that share of it.
	drawsPerLimit = 50
)

type limiter struct {
	shared  ports.SharedCounter
	windows *lru.Cache[string, *window]
}

// window is one key's current minute, as this process knows it.
type window struct {
	// turn admits one request at a time. It is held across a round trip, so a caller can give up waiting.
	turn     chan struct{}
	resetsAt time.Time
	// drawn is what all replicas had drawn when we last looked, and held the part that we have yet to spend.
	drawn, held int
	// failure is the shared count's last one, which ended at failedAt.
	failure  error
	failedAt time.Time
}

// New returns a limiter of bounded size. With a nil counter it counts for this process alone.
func New(shared ports.SharedCounter) ports.RateLimiter {
	windows, _ := lru.New[string, *window](trackedKeys) // fails only for a size below 1
	return &limiter{shared: shared, windows: windows}
}

func (l *limiter) Take(ctx context.Context, key string, n, limit int) (domain.Quota, bool, error) {
	w, arrived := l.window(key), time.Now()
	select {
	case w.turn <- struct{}{}:
		defer func() { <-w.turn }()
	case <-ctx.Done():
		return domain.Quota{}, false, domain.ErrTimeout.Withf("The request ended before it could be counted.").Because(ctx.Err())
	}
	// Those who queued behind a draw share its failure, or each would wait out a timeout in turn.
	if w.failedAt.After(arrived) {
		return domain.Quota{}, false, w.failure
	}
	if now := time.Now(); !now.Before(w.resetsAt) {
		w.resetsAt, w.drawn, w.held = now.Add(domain.QuotaWindow), 0, 0
	}
	if err := l.topUp(ctx, key, w, n, limit); err != nil {
		if ctx.Err() == nil {
			w.failure, w.failedAt = err, time.Now()
		}
		return domain.Quota{}, false, err
	}
	granted := n <= w.held
	if granted {
		w.held -= n
	}
	return domain.Quota{Limit: limit, Remaining: min(limit, max(limit-w.drawn, 0)+w.held), ResetsAt: w.resetsAt}, granted, nil
}

// topUp makes the window hold n, if the limit allows.
func (l *limiter) topUp(ctx context.Context, key string, w *window, n, limit int) error {
	short, share := n-w.held, max(1, limit/drawsPerLimit)
	if short <= 0 || w.drawn+short > limit {
		return nil
	}
	if l.shared == nil {
		w.drawn, w.held = w.drawn+short, n
		return nil
	}
	// A large draw that did not fit would strand the rest of the limit here, so look at the count first.
	if short > share {
		if err := l.draw(ctx, key, w, 0, limit); err != nil || w.drawn+short > limit {
			return err
		}
	}
	return l.draw(ctx, key, w, max(short, share), limit)
}

// draw moves n from the shared count to the window, or as much of it as the limit allows.
func (l *limiter) draw(ctx context.Context, key string, w *window, n, limit int) error {
	total, resetsAt, err := l.shared.AddToCount(ctx, key, n, time.Now())
	if err != nil {
		return err
	}
	w.held += min(n, max(limit-(total-n), 0))
	w.drawn, w.resetsAt = total, resetsAt
	return nil
}

func (l *limiter) window(key string) *window {
	if w, ok := l.windows.Get(key); ok {
		return w
	}
	fresh := &window{turn: make(chan struct{}, 1)}
	if raced, ok, _ := l.windows.PeekOrAdd(key, fresh); ok {
		return raced
	}
	return fresh
}
