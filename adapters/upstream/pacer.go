package upstream

import (
	"context"
	"hash/maphash"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"
)

const pacedCredentials = 20_000

// pacer spaces out each credential's requests. A nil pacer lets everything through.
type pacer struct {
	rate     rate.Limit
	burst    int
	seed     maphash.Seed
	limiters *lru.Cache[uint64, *rate.Limiter]
}

func newPacer(perSecond float64, burst int) *pacer {
	if perSecond <= 0 {
		return nil
	}
	limiters, _ := lru.New[uint64, *rate.Limiter](pacedCredentials) // fails only for a size below 1
	return &pacer{rate: rate.Limit(perSecond), burst: max(burst, 1), seed: maphash.MakeSeed(), limiters: limiters}
}

// wait blocks until the credential's turn. If that is beyond the deadline, it says how far off it is.
func (p *pacer) wait(ctx context.Context, credential string) (time.Duration, bool) {
	if p == nil || credential == "" {
		return 0, true
	}
	turn := p.limiter(maphash.String(p.seed, credential)).Reserve()
	delay := turn.Delay()
	if delay == 0 {
		return 0, true
	}
	if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) < delay+replyAllowance || !sleep(ctx, delay) {
		turn.Cancel()
		return delay, false
	}
	return 0, true
}

func (p *pacer) limiter(key uint64) *rate.Limiter {
	if limiter, ok := p.limiters.Get(key); ok {
		return limiter
	}
	fresh := rate.NewLimiter(p.rate, p.burst)
	if raced, ok, _ := p.limiters.PeekOrAdd(key, fresh); ok {
		return raced
	}
	return fresh
}
