package production

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

var defaultTiers = testkit.Options{Env: map[string]string{"GATEHOUSE_RATE_LIMIT_FREE": ""}}

func batchOfPings(token string, n int) testkit.Request {
	pings := make([]string, n)
	for i := range pings {
		pings[i] = `{"jsonrpc":"2.0","method":"ping","id":` + strconv.Itoa(i) + `}`
	}
	return testkit.Request{Path: "/mcp", Bearer: token, Body: "[" + strings.Join(pings, ",") + "]"}
}

// wantShared expects the responses to have used the limit up, to within 10%, and the refusals to say when to come back.
func wantShared(t *testing.T, limit, messagesEach int, responses []testkit.Response) {
	t.Helper()
	counts := statuses(responses)
	if served := counts[http.StatusOK] * messagesEach; served > limit || served < limit*9/10 || len(counts) != 2 {
		t.Errorf("%d messages were served under a limit of %d; the statuses were %v", served, limit, counts)
	}
	for _, resp := range responses {
		same(t, resp.Header.Get("RateLimit-Limit"), strconv.Itoa(limit))
		if resp.Status != http.StatusOK {
			resp.Want(t, http.StatusTooManyRequests, "rate_limited")
			for _, name := range []string{"Retry-After", "RateLimit-Reset"} {
				if seconds, err := strconv.Atoi(resp.Header.Get(name)); err != nil || seconds < 1 || seconds > 60 {
					t.Fatalf("%s is %q", name, resp.Header.Get(name))
				}
			}
		}
	}
}

func TestTierLimitsAreSharedByReplicas(t *testing.T) {
	t.Parallel()
	c := startCluster(t, defaultTiers)
	free, premium := c.SignIn(t, alice), c.SignIn(t, bob)
	c.run(t, "users", "set-tier", bobID, "premium")
	letChangesSpread()

	wantShared(t, 100, 1, c.race(t, 150, testkit.ListTools(free.Access)))
	refused := c.Do(t, testkit.ListTools(c.SignIn(t, alice).Access)).Want(t, http.StatusTooManyRequests)
	same(t, refused.Header.Get("RateLimit-Remaining"), "0")
	wantShared(t, 500, 5, c.race(t, 150, batchOfPings(premium.Access, 5)))
}

func TestOneReplicaCanServeAWholeLimit(t *testing.T) {
	t.Parallel()
	c := startCluster(t, defaultTiers)
	tokens := c.SignIn(t, alice)
	ping := batchOfPings(tokens.Access, 1)
	responses := []testkit.Response{c.replicas[0].Do(t, ping)}
	for i := range 110 {
		if i == 50 { // a refused batch must cost nothing, even where the count is out of date
			c.replicas[0].Do(t, batchOfPings(tokens.Access, 60)).Want(t, http.StatusTooManyRequests)
		}
		responses = append(responses, c.replicas[1].Do(t, ping))
	}
	wantShared(t, 100, 1, responses)
}

func TestStrangersAtAnAddressNeverLockOutItsUsers(t *testing.T) {
	t.Parallel()
	c := startCluster(t, testkit.Options{Env: map[string]string{"GATEHOUSE_RATE_LIMIT_ANONYMOUS": "10"}})
	tokens, session := c.SignIn(t, alice), c.bobsSession(t)
	flow := c.Flow(tokens.Client)
	code := flow.Code(t, alice)

	c.race(t, 30, testkit.ListTools("a stranger's guess"))
	for _, replica := range c.replicas {
		for _, request := range []testkit.Request{testkit.ListTools("another guess"), {Path: "/register", Body: testkit.PublicClient}} {
			same(t, replica.Do(t, request).Want(t, http.StatusTooManyRequests).Header.Get("Retry-After") != "", true)
		}
		tokens = replica.Refresh(t, tokens)
		replica.serves(t, tokens, aliceID)
		replica.serves(t, session, bobID)
		replica.Do(t, testkit.Request{Method: http.MethodPost, Path: "/auth/refresh", Bearer: session.Access}).Want(t, http.StatusOK)
	}
	c.Do(t, flow.Redeem(code)).Want(t, http.StatusOK)
}
