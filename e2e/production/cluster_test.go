package production

import (
	"context"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

// cluster is two processes on one PostgreSQL, behind a proxy that sends each request to the other one than the last.
// Its own requests go through that proxy.
type cluster struct {
	deployment
	replicas [2]deployment
	turn     atomic.Uint64
	routes   [2]route
}

// route leads to one replica. Requests hold its lock for reading, so locking it drains the replica.
type route struct {
	sync.RWMutex
	forward *httputil.ReverseProxy
}

func startCluster(t *testing.T, opts testkit.Options) *cluster {
	t.Helper()
	c := &cluster{}
	proxy := httptest.NewUnstartedServer(testkit.Buffering(c))
	t.Cleanup(proxy.Close)

	env := pgtest.Env(t)
	env["GATEHOUSE_PUBLIC_URL"] = "http://" + proxy.Listener.Addr().String()
	maps.Copy(env, opts.Env)
	opts.Env, opts.Binary = env, testkit.Binary(t)
	first := deploy(t, opts)
	c.replicas = [2]deployment{first, {first.Replica(t, opts), first.env}}
	for i, replica := range c.replicas {
		target, err := url.Parse(replica.URL)
		testkit.Check(t, err)
		c.routes[i].forward = httputil.NewSingleHostReverseProxy(target)
		c.routes[i].forward.Transport = &http.Transport{DisableKeepAlives: true}
		c.routes[i].forward.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusServiceUnavailable) }
	}
	proxy.Start()

	front := *first.Server
	front.URL = proxy.URL
	c.deployment = deployment{&front, first.env}
	return c
}

func (c *cluster) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for {
		if route := &c.routes[c.turn.Add(1)%2]; route.TryRLock() {
			defer route.RUnlock()
			route.forward.ServeHTTP(w, r)
			return
		}
	}
}

// rollingRestart restarts each replica in turn, while the proxy sends everything to the other.
func (c *cluster) rollingRestart(t *testing.T, opts testkit.Options, between func(*testing.T)) {
	t.Helper()
	for i, replica := range c.replicas {
		c.routes[i].Lock()
		replica.Restart(t, opts)
		c.routes[i].Unlock()
		between(t)
	}
}

// race sends the request n times at once, half to each replica.
func (c *cluster) race(t *testing.T, n int, request testkit.Request) []testkit.Response {
	t.Helper()
	responses, start := make([]testkit.Response, n), make(chan struct{})
	var racers sync.WaitGroup
	for i := range n {
		racers.Go(func() {
			<-start
			var err error
			if responses[i], err = c.replicas[i%2].Try(context.Background(), request); err != nil {
				t.Error(err)
			}
		})
	}
	close(start)
	racers.Wait()
	return responses
}

// servesEverywhere also leaves the tokens in every replica's cache.
func (c *cluster) servesEverywhere(t *testing.T, tokens testkit.Tokens, userID string) {
	t.Helper()
	for _, replica := range c.replicas {
		replica.serves(t, tokens, userID)
	}
}

func statuses(responses []testkit.Response) map[int]int {
	counts := map[int]int{}
	for _, resp := range responses {
		counts[resp.Status]++
	}
	return counts
}
