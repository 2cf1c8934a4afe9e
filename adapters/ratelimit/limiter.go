// Package ratelimit counts requests in windows of a minute, in one process or across replicas.
package ratelimit

import (
	"context"
	"sync"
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
	mu       sync.Mutex
	resetsAt time.Time
	// drawn is what all replicas had drawn when we last looked, and held the part that we have yet to spend.
	drawn, held int
}

// New returns a limiter of bounded size. With a nil counter it counts for this process alone.
func New(shared ports.SharedCounter) ports.RateLimiter {
	windows, _ := lru.New[string, *window](trackedKeys) // fails only for a size below 1
	return &limiter{shared: shared, windows: windows}
}

func (l *limiter) Take(ctx context.Context, key string, n, limit int) (domain.Quota, bool, error) {
	w := l.window(key)
	w.mu.Lock()
	defer w.mu.Unlock()
	now := time.Now()
	if !now.Before(w.resetsAt) {
		w.resetsAt, w.drawn, w.held = now.Add(domain.QuotaWindow), 0, 0
	}
	if short := n - w.held; short > 0 && w.drawn+short <= limit {
		if err := l.draw(ctx, key, w, short, limit, now); err != nil {
			return domain.Quota{}, false, err
		}
	}
	granted := n <= w.held
	if granted {
		w.held -= n
	}
	return domain.Quota{Limit: limit, Remaining: min(limit, max(limit-w.drawn, 0)+w.held), ResetsAt: w.resetsAt}, granted, nil
}

// draw adds at least n to what the window holds, as far as the limit allows.
func (l *limiter) draw(ctx context.Context, key string, w *window, n, limit int, now time.Time) (err error) {
	total, resetsAt := w.drawn+n, w.resetsAt
	if l.shared != nil {
		n = max(n, limit/drawsPerLimit)
		if total, resetsAt, err = l.shared.AddToCount(ctx, key, n, now); err != nil {
			return err
		}
	}
	w.held += min(n, max(limit-(total-n), 0))
	w.drawn, w.resetsAt = total, resetsAt
	return nil
}

func (l *limiter) window(key string) *window {
	if w, ok := l.windows.Get(key); ok {
		return w
	}
	fresh := &window{}
	if raced, ok, _ := l.windows.PeekOrAdd(key, fresh); ok {
		return raced
	}
	return fresh
}
