package oidc

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// counter is a document whose value is the number of fetches so far. While down, it hangs.
type counter struct {
	fetches atomic.Int64
	down    atomic.Bool
}

func (c *counter) fetch(ctx context.Context) (int64, error) {
	n := c.fetches.Add(1)
	if c.down.Load() {
		<-ctx.Done()
		return 0, domain.ErrTimeout
	}
	return n, nil
}

func TestRemoteOutlastsAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var source counter
		r := newRemote("Issuer", source.fetch)
		check := func(when string, want int64, wait time.Duration) {
			t.Helper()
			began := time.Now()
			if got, err := r.get(t.Context()); got != want || (err != nil) != (want == 0) || time.Since(began) != wait {
				t.Fatalf("%s: got %d, %v after %s; want %d after %s", when, got, err, time.Since(began), want, wait)
			}
		}
		check("at first", 1, 0)
		time.Sleep(freshFor - time.Second)
		check("while fresh", 1, 0)
		time.Sleep(time.Second)
		check("once stale", 2, 0)

		source.down.Store(true)
		time.Sleep(freshFor)
		check("as the outage begins", 2, fetchTimeout)
		check("once the outage is known", 2, 0)
		time.Sleep(lastGoodFor)
		check("a day on", 0, fetchTimeout)

		source.down.Store(false)
		check("after the outage", 6, 0)
	})
}

func TestRemotePacesAFloodOfReloads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var source counter
		r := newRemote("Issuer", source.fetch)
		const flood = 10 * time.Second
		end := time.Now().Add(flood)
		var wg sync.WaitGroup
		for range 50 {
			wg.Go(func() {
				for time.Now().Before(end) {
					if _, err := r.reload(t.Context()); err != nil {
						t.Error(err)
					}
				}
			})
		}
		wg.Wait()
		if got, most := source.fetches.Load(), fetchBurst+int64(flood/fetchEvery); got > most {
			t.Errorf("there were %d fetches; want at most %d", got, most)
		}
	})
}

func TestRemoteFetchOutlivesItsCaller(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRemote("Issuer", func(ctx context.Context) (string, error) {
			time.Sleep(2 * time.Second)
			return "document", ctx.Err()
		})
		hurried, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := r.get(hurried); !errors.Is(err, domain.ErrTimeout) {
			t.Errorf("the hurried caller got %v; want a timeout", err)
		}
		if got, err := r.get(t.Context()); got != "document" {
			t.Errorf("the next caller got %q, %v", got, err)
		}
	})
}
