package ports

import (
	"context"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// RateLimiter counts requests per key over [domain.QuotaWindow].
type RateLimiter interface {
	// Take spends n of the key's limit, or nothing if fewer are left, and reports which.
	Take(ctx context.Context, key string, n, limit int) (quota domain.Quota, granted bool, err error)
}

// SharedCounter is a count that all replicas see.
type SharedCounter interface {
	// AddToCount adds n to the key's count, first opening a new window
	// if the last has closed, and returns the total and the window's end.
	AddToCount(ctx context.Context, key string, n int, now time.Time) (total int, resetsAt time.Time, err error)
}
