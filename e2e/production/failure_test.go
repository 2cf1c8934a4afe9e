package production

import (
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func withoutRefreshTokens(vendor http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.URL.RawQuery = strings.Replace(r.URL.RawQuery, "offline_access", "", 1)
		vendor.ServeHTTP(w, r)
	})
}

func TestAKilledReplicaSignsNobodyOut(t *testing.T) {
	t.Parallel()
	// A vendor's refresh token that is rotated at the instant of a kill is lost whatever we do, so this vendor issues none.
	c := startCluster(t, testkit.Options{Wrap: withoutRefreshTokens})
	load := startTraffic(t, c.deployment, c.SignIn(t, alice), c.SignIn(t, alice), c.SignIn(t, bob), c.SignIn(t, bob))
	for _, replica := range c.replicas {
		before := load.retries.Load()
		replica.Kill(t)
		waitUntil(t, "a client meets the dead replica", func() bool { return load.retries.Load() > before })
		load.flows(t)
		replica.Restart(t, testkit.Options{})
		load.flows(t)
	}
	for _, tokens := range load.stop() {
		c.servesEverywhere(t, c.Refresh(t, tokens), "user_")
	}
}

func TestAReplicaThatDiesInAnUpstreamRefreshBlocksNobodyForLong(t *testing.T) {
	t.Parallel()
	arrived := make(chan struct{})
	var held atomic.Bool
	c := startCluster(t, testkit.Options{Wrap: func(vendor http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.PostFormValue("grant_type") == "refresh_token" && !held.Swap(true) {
				close(arrived)
				<-r.Context().Done()
				return
			}
			vendor.ServeHTTP(w, r)
		})
	}})
	tokens := c.SignIn(t, alice)
	var lost sync.WaitGroup
	lost.Go(func() { _, _ = c.replicas[0].Try(t.Context(), tokens.RefreshRequest()) })
	<-arrived
	c.replicas[0].Kill(t)
	lost.Wait()

	survivor := c.replicas[1]
	survivor.serves(t, tokens, aliceID)
	survivor.serves(t, survivor.Refresh(t, tokens), aliceID)
}

func TestADatabaseOutageIs503AndCostsNoToken(t *testing.T) {
	t.Parallel()
	for name, cut := range map[string]func(*relay){"connections are dropped": (*relay).drop, "nothing is answered": (*relay).stall} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			link := startRelay(t)
			c := startCluster(t, testkit.Options{Env: map[string]string{"GATEHOUSE_DATABASE_URL": link.url, "GATEHOUSE_RATE_LIMIT_FREE": "1000"}})
			tokens, session := c.SignIn(t, alice), c.bobsSession(t)
			flow := c.Flow(tokens.Client)
			code := flow.Code(t, alice)
			c.servesEverywhere(t, tokens, aliceID)

			cut(link)
			letChangesSpread() // until then a replica may answer from its cache
			var callers sync.WaitGroup
			for name, request := range map[string]testkit.Request{
				"a tool call":       testkit.CallTool(tokens.Access, whoAmI, ""),
				"a session's call":  testkit.ListTools(session.Access),
				"a refresh":         tokens.RefreshRequest(),
				"a session refresh": {Method: http.MethodPost, Path: "/auth/refresh", Bearer: session.Access},
				"a redemption":      flow.Redeem(code),
				"a revocation":      tokens.Client.Request("/revoke", url.Values{"token": {tokens.Refresh}}),
				"an introspection":  tokens.Client.Request("/introspect", url.Values{"token": {tokens.Access}}),
				"a registration":    {Path: "/register", Body: testkit.PublicClient},
				"an authorization":  {Path: "/authorize?" + flow.Query.Encode()},
				"readiness":         {Path: "/readyz"},
			} {
				callers.Go(func() {
					for _, resp := range c.race(t, 4, request) {
						if resp.Status != http.StatusServiceUnavailable || resp.Header.Get("Retry-After") == "" || strings.Contains(resp.Body, "invalid_") {
							t.Errorf("%s got %s with Retry-After %q", name, resp, resp.Header.Get("Retry-After"))
						}
					}
				})
			}
			callers.Wait()
			same(t, statuses(c.race(t, 2, testkit.Request{Path: "/healthz"})), map[int]int{http.StatusOK: 2})

			link.mend()
			waitUntil(t, "both replicas are ready", func() bool { return statuses(c.race(t, 30, testkit.Request{Path: "/readyz"}))[http.StatusOK] == 30 })
			c.servesEverywhere(t, tokens, aliceID)
			c.servesEverywhere(t, session, bobID)
			c.servesEverywhere(t, c.Refresh(t, tokens), aliceID)
			c.servesEverywhere(t, tokens.Client.Tokens(t, c.Do(t, flow.Redeem(code))), aliceID)
			waitUntil(t, "the queued events are stored", func() bool { return len(c.audit(t, "--type", "tool_call")) >= 10 })
			for _, replica := range c.replicas {
				replica.Stop(t)
			}
			// The two calls before the cut are written again if it took the answer to their commit.
			if stored := len(c.audit(t, "--type", "tool_call")); stored < 10 || stored > 12 {
				t.Errorf("%d of 10 calls were stored", stored)
			}
		})
	}
}

func TestAServerStopsCleanlyOnDeadDatabaseConnections(t *testing.T) {
	t.Parallel()
	link := startRelay(t)
	c := startCluster(t, testkit.Options{Env: map[string]string{"GATEHOUSE_DATABASE_URL": link.url}})
	c.race(t, 30, testkit.Request{Path: "/readyz"})
	link.drop()
	for _, replica := range c.replicas {
		replica.Stop(t) // it fails the test unless the status is 0
	}
}

func TestTrafficOutlastsRepeatedDatabaseOutages(t *testing.T) {
	t.Parallel()
	link := startRelay(t)
	c := startCluster(t, testkit.Options{Env: map[string]string{"GATEHOUSE_DATABASE_URL": link.url}})
	load := startTraffic(t, c.deployment, c.SignIn(t, alice), c.SignIn(t, alice), c.SignIn(t, bob))
	for range 3 {
		before := load.retries.Load()
		link.drop()
		waitUntil(t, "a client meets the outage", func() bool { return load.retries.Load() > before })
		link.mend()
		load.flows(t)
	}
	for _, tokens := range load.stop() {
		c.servesEverywhere(t, c.Refresh(t, tokens), "user_")
	}
}
