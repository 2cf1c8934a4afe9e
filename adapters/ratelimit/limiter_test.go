package ratelimit

import (
	"context"
	"errors"
	"math/rand/v2"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// counter is the shared count of a single key.
type counter struct {
	mu           sync.Mutex
	total, calls int
	resetsAt     time.Time
}

func (c *counter) AddToCount(_ context.Context, _ string, n int, now time.Time) (int, time.Time, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !now.Before(c.resetsAt) {
		c.total, c.resetsAt = 0, now.Add(domain.QuotaWindow)
	}
	c.total += n
	c.calls++
	return c.total, c.resetsAt, nil
}

func take(t *testing.T, l ports.RateLimiter, key string, n, limit int) (domain.Quota, bool) {
	t.Helper()
	quota, granted, err := l.Take(t.Context(), key, n, limit)
	if err != nil {
		t.Error(err)
	}
	return quota, granted
}

func TestAWindow(t *testing.T) {
	for name, shared := range map[string]ports.SharedCounter{"alone": nil, "shared": &counter{}} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				l := New(shared)
				for _, step := range []struct {
					what           string
					after          time.Duration
					n, limit, left int
					granted        bool
					resetsIn       time.Duration
				}{
					{"the first request opens it", 0, 1, 100, 99, true, time.Minute},
					{"a batch counts in full", 20 * time.Second, 89, 100, 10, true, 40 * time.Second},
					{"a refused batch costs nothing", 0, 11, 100, 10, false, 40 * time.Second},
					{"the last can be had", 0, 10, 100, 0, true, 40 * time.Second},
					{"and no more", 39 * time.Second, 1, 100, 0, false, time.Second},
					{"a higher limit applies at once", 0, 100, 500, 300, true, time.Second},
					{"and so does a lower one", 0, 1, 100, 0, false, time.Second},
					{"the next starts afresh", time.Second, 100, 100, 0, true, time.Minute},
				} {
					time.Sleep(step.after)
					quota, granted := take(t, l, "alice", step.n, step.limit)
					if granted != step.granted || quota.Limit != step.limit || quota.Remaining != step.left || time.Until(quota.ResetsAt) != step.resetsIn {
						t.Errorf("%s: got %v, %+v", step.what, granted, quota)
					}
				}
			})
		})
	}
}

func TestReplicasNeverExceedALimitAndStrandUnderATenth(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for seed := range uint64(300) {
			random, shared := rand.New(rand.NewPCG(seed, 0)), &counter{}
			limit, replicas := 1+random.IntN(600), make([]ports.RateLimiter, 2+random.IntN(4))
			for i := range replicas {
				replicas[i] = New(shared)
			}
			served := 0
			send := func(l ports.RateLimiter, n int) bool {
				_, granted := take(t, l, "alice", n, limit)
				if granted {
					served += n
				}
				return granted
			}
			for range random.IntN(40) {
				send(replicas[random.IntN(len(replicas))], []int{1, 1, 1 + random.IntN(100)}[random.IntN(3)])
			}
			for more := true; more; {
				more = send(replicas[0], 1)
			}
			if served > limit || served*10 < limit*9 {
				t.Errorf("seed %d: %d replicas served %d of %d", seed, len(replicas), served, limit)
			}
		}
	})
}

func TestConcurrentRequestsGetTheLimitWithFewRoundTrips(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		shared := &counter{}
		l := New(shared)
		var served atomic.Int64
		var callers sync.WaitGroup
		for range 2000 {
			callers.Go(func() {
				if _, granted := take(t, l, "alice", 1, 500); granted {
					served.Add(1)
				}
			})
		}
		callers.Wait()
		if served.Load() != 500 || shared.calls != drawsPerLimit {
			t.Errorf("served %d with %d round trips", served.Load(), shared.calls)
		}
	})
}

func TestKeysAreCountedApartAndBounded(t *testing.T) {
	l := New(nil)
	for i := range 2 * trackedKeys {
		if _, granted := take(t, l, strconv.Itoa(i), 1, 1); !granted {
			t.Fatalf("key %d was refused", i)
		}
	}
	if n := l.(*limiter).windows.Len(); n > trackedKeys {
		t.Errorf("%d keys are tracked", n)
	}
}

// outage lets its first call time out.
type outage struct {
	counter
	over atomic.Bool
}

var errOutage = errors.New("outage")

func (o *outage) AddToCount(ctx context.Context, key string, n int, now time.Time) (int, time.Time, error) {
	if o.over.Swap(true) {
		return o.counter.AddToCount(ctx, key, n, now)
	}
	time.Sleep(5 * time.Second)
	return 0, time.Time{}, errOutage
}

func TestRequestsBehindAFailedDrawShareItsFailure(t *testing.T) {
	for name, c := range map[string]struct {
		firstPatience time.Duration
		want          error
	}{"the store failed": {time.Hour, errOutage}, "but not if its caller hung up": {time.Second, nil}} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				l := New(&outage{})
				first, cancel := context.WithTimeout(t.Context(), c.firstPatience)
				defer cancel()
				go func() { _, _, _ = l.Take(first, "alice", 1, 100) }()
				synctest.Wait()
				if _, _, err := l.Take(t.Context(), "alice", 1, 100); !errors.Is(err, c.want) {
					t.Errorf("the queued request got %v", err)
				}
				if _, granted := take(t, l, "alice", 1, 100); !granted {
					t.Error("a later request was refused")
				}
			})
		})
	}
}
