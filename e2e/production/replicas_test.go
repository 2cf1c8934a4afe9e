package production

import (
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

func TestReplicasStartAndMigrateAtOnce(t *testing.T) {
	t.Parallel()
	template := deploy(t, testkit.Options{Binary: testkit.Binary(t)})
	empty := testkit.Options{Env: pgtest.Env(t)}
	empty.Env["GATEHOUSE_PUBLIC_URL"] = "https://mcp.example.com"
	locations := make([]string, 4)
	var starting sync.WaitGroup
	for i := range locations {
		starting.Go(func() {
			t.Run(strconv.Itoa(i), func(t *testing.T) {
				locations[i] = template.Replica(t, empty).Do(t, testkit.Request{Path: "/auth/login"}).Want(t, http.StatusFound).Header.Get("Location")
			})
		})
	}
	starting.Wait()

	// Each sealed its sign-in with a secret that it raced the others to create.
	later := deployment{Server: template.Replica(t, empty)}
	for _, location := range locations {
		later.serves(t, later.finishSession(t, alice, location), aliceID)
	}
}

func TestANewerStoreIsRefused(t *testing.T) {
	t.Parallel()
	c := startCluster(t, testkit.Options{})
	conn, err := pgx.Connect(t.Context(), c.env["GATEHOUSE_DATABASE_URL"])
	testkit.Check(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), `INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, true)`)
	testkit.Check(t, err)

	c.replicas[0].Stop(t)
	c.replicas[0].refuses(t, "newer than this binary", "serve")
	c.replicas[0].refuses(t, "newer than this binary", "users", "list")
	c.replicas[1].Do(t, testkit.Request{Path: "/readyz"}).Want(t, http.StatusOK)
}

func TestEveryStepOfASignInCanLandOnEitherReplica(t *testing.T) {
	t.Parallel()
	c := startCluster(t, testkit.Options{})
	for first := range uint64(2) {
		c.turn.Store(first)
		tokens := c.Refresh(t, c.SignIn(t, alice))
		c.servesEverywhere(t, tokens, aliceID)
		c.servesEverywhere(t, c.bobsSession(t), bobID)
		shows(t, c.Connect(t, bob).Call(t, whoAmI, "").Text, bobID)

		account, err := c.Browser(t, alice).SignIn(t.Context(), c.URL+"/account", nil)
		testkit.Check(t, err)
		shows(t, account.Text(), "Test client")
	}
	for _, replica := range c.replicas {
		shows(t, replica.Log(), "client_registered", "consent_given", "token_issued", "token_refreshed")
	}
}

func TestACodeWorksOnceAcrossReplicas(t *testing.T) {
	t.Parallel()
	c := startCluster(t, testkit.Options{})
	flow := c.Flow(c.Register(t, testkit.PublicClient))
	for range 5 {
		same(t, statuses(c.race(t, 20, flow.Redeem(flow.Code(t, alice)))), map[int]int{http.StatusOK: 1, http.StatusBadRequest: 19})
	}
	same(t, ask[[]listedGrant](t, c.deployment, "grants", "list"), nil)
}

func TestRacingRefreshesAgreeAndReachTheVendorOneAtATime(t *testing.T) {
	t.Parallel()
	var atVendor, refreshes atomic.Int64
	c := startCluster(t, testkit.Options{Wrap: func(vendor http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.PostFormValue("grant_type") == "refresh_token" {
				refreshes.Add(1)
				if atVendor.Add(1) > 1 {
					t.Error("two refreshes were at the vendor at once")
				}
				pause()
				atVendor.Add(-1)
			}
			vendor.ServeHTTP(w, r)
		})
	}})
	const rounds = 5
	tokens := c.SignIn(t, alice)
	for range rounds {
		answers := c.race(t, 16, tokens.RefreshRequest())
		tokens = tokens.Client.Tokens(t, answers[0])
		for _, answer := range answers {
			answer.Want(t, http.StatusOK, tokens.Access, tokens.Refresh)
		}
		c.servesEverywhere(t, tokens, aliceID)
	}
	if n := refreshes.Load(); n < rounds {
		t.Errorf("the vendor saw %d refreshes in %d rounds", n, rounds)
	}

	// Different grants of one person share one credential too.
	startTraffic(t, c.deployment, tokens, c.SignIn(t, alice), c.SignIn(t, alice), c.SignIn(t, alice)).stopUninterrupted(t)
}

func TestARevocationHoldsEverywhereWithinASecond(t *testing.T) {
	t.Parallel()
	c := startCluster(t, testkit.Options{Args: []string{"--refresh-grace", "0"}})
	here := c.replicas[0]
	bystander := c.SignIn(t, bob)
	for name, revoke := range map[string]func(*testing.T, testkit.Tokens){
		"by its client": func(t *testing.T, k testkit.Tokens) {
			here.Do(t, k.Client.Request("/revoke", url.Values{"token": {k.Refresh}})).Want(t, http.StatusOK)
			here.rejects(t, k)
		},
		"on reuse": func(t *testing.T, k testkit.Tokens) {
			c.replicas[1].Refresh(t, k)
			c.servesEverywhere(t, k, aliceID)
			here.Do(t, k.RefreshRequest()).Want(t, http.StatusBadRequest)
		},
		"by an admin":     func(t *testing.T, _ testkit.Tokens) { here.run(t, "grants", "revoke", "--user", aliceID) },
		"with its client": func(t *testing.T, k testkit.Tokens) { here.run(t, "clients", "remove", k.Client.ID) },
		"with its user":   func(t *testing.T, _ testkit.Tokens) { here.run(t, "users", "delete", aliceID) },
	} {
		t.Run(name, func(t *testing.T) {
			tokens := c.SignIn(t, alice)
			letChangesSpread() // or the sign-in's own change would empty the caches later
			c.servesEverywhere(t, tokens, aliceID)
			revoke(t, tokens)
			letChangesSpread()
			for _, replica := range c.replicas {
				replica.rejects(t, tokens)
			}
			c.servesEverywhere(t, bystander, bobID)
		})
	}
}
