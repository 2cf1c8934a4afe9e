package upstream

import (
	"context"
	"hash/maphash"
	"math"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"
)

const pacedCredentials = 20_000

// pacer spaces out each credential's requests. A nil pacer lets everything through.
type pacer struct {
	rate  rate.Limit
	burst int
	slots int // 0 unless strict
	seed  maphash.Seed
	lanes *lru.Cache[uint64, *lane]
}

// lane is one credential's share.
type lane struct {
	*rate.Limiter
	slots chan struct{} // holds a value for each request that still counts
}

func newPacer(vendor Vendor) *pacer {
	if vendor.Rate <= 0 {
		return nil
	}
	lanes, _ := lru.New[uint64, *lane](pacedCredentials) // fails only for a size below 1
	p := &pacer{rate: rate.Limit(vendor.Rate), burst: max(vendor.Burst, 1), seed: maphash.MakeSeed(), lanes: lanes}
	if vendor.Strict {
		p.slots = int(min(math.Ceil(vendor.Rate), math.MaxInt32))
	}
	return p
}

// admit blocks until the credential's turn, and returns a function to call when the request has ended.
// If the turn is beyond the deadline, that is nil, and wait is how far off the turn is.
func (p *pacer) admit(ctx context.Context, credential string) (ended func(), wait time.Duration) {
	if p == nil || credential == "" {
		return func() {}, 0
	}
	l := p.laneFor(maphash.String(p.seed, credential))
	if wait, ok := l.awaitTurn(ctx); !ok {
		return nil, wait
	}
	if p.slots == 0 {
		return func() {}, 0
	}
	if !l.takeSlot(ctx) {
		return nil, time.Second
	}
	return func() { time.AfterFunc(time.Second, func() { <-l.slots }) }, 0
}

func (l *lane) takeSlot(ctx context.Context) bool {
	select {
	case l.slots <- struct{}{}:
		return true
	default:
	}
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline.Add(-replyAllowance))
		defer cancel()
	}
	select {
	case l.slots <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

func (l *lane) awaitTurn(ctx context.Context) (time.Duration, bool) {
	turn := l.Reserve()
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

func (p *pacer) laneFor(key uint64) *lane {
	if known, ok := p.lanes.Get(key); ok {
		return known
	}
	fresh := &lane{Limiter: rate.NewLimiter(p.rate, p.burst), slots: make(chan struct{}, p.slots)}
	if raced, ok, _ := p.lanes.PeekOrAdd(key, fresh); ok {
		return raced
	}
	return fresh
}
