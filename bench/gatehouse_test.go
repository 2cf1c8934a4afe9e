package bench

import (
	"crypto/rand"
	"flag"
	"fmt"
	"maps"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

var binary = flag.String("binary", "", "measure this build of Gatehouse, and not the checkout")

const grantsPerUser = 10

// databases returns those that this machine has.
func databases() []string {
	if os.Getenv("GATEHOUSE_TEST_DATABASE_URL") == "" {
		return []string{"SQLite"}
	}
	return []string{"SQLite", "PostgreSQL"}
}

// startGatehouse uses the default settings. The limits are on, at values that the load does not reach.
func startGatehouse(b testing.TB, database string) (*testkit.Server, storage.Options) {
	const unreached = "100000000"
	env := map[string]string{
		"GATEHOUSE_RATE_LIMIT_FREE": unreached, "GATEHOUSE_RATE_LIMIT_ANONYMOUS": unreached, "GATEHOUSE_UPSTREAM_RATE": unreached, "GATEHOUSE_LOG_LEVEL": "",
	}
	var store storage.Options
	if database == "PostgreSQL" {
		maps.Copy(env, pgtest.Env(b))
		store.DatabaseURL = domain.Secret(env["GATEHOUSE_DATABASE_URL"])
		store.Keys = func() (storage.Keys, error) { return storage.ParseKeys(env["GATEHOUSE_KEYS"]) }
	}
	if *binary == "" {
		*binary = testkit.Binary(b)
	}
	s := testkit.Start(b, openphone.Provider(), testkit.Options{
		Binary: *binary, Env: env, Wrap: func(http.Handler) http.Handler { return http.HandlerFunc(stub) },
	})
	store.DataDir = s.DataDir
	return s, store
}

// startWithUsers fills the store directly, which is several times quicker than signing in, and then starts afresh.
func startWithUsers(b testing.TB, database string, users int) (*testkit.Server, []string) {
	s, opts := startGatehouse(b, database)
	client := s.Register(b, testkit.PublicClient)
	s.Stop(b)
	store, err := storage.Open(b.Context(), opts)
	testkit.Check(b, err)
	tokens := make([]string, users)
	var filling errgroup.Group
	filling.SetLimit(8)
	for i := range tokens {
		filling.Go(func() (err error) {
			tokens[i], err = addUser(b, store, domain.Grant{
				Identity: domain.Identity{Subject: rand.Text(), Name: "Benchmark", Workspaces: []domain.Workspace{{ID: "OR1", Name: "Benchmark"}}},
				ClientID: client.ID, ClientName: "Test client", Scope: domain.ScopeWrite, Resource: s.PublicURL + "/mcp",
			})
			return err
		})
	}
	testkit.Check(b, filling.Wait())
	testkit.Check(b, store.Close())
	s.Restart(b, testkit.Options{})
	return s, tokens
}

// addUser stores a user with a credential and several grants like the one given, and returns one's access token.
func addUser(b testing.TB, store *storage.Store, grant domain.Grant) (token string, err error) {
	ctx, now := b.Context(), time.Now()
	if err := store.SaveUser(ctx, grant.Identity, now); err != nil {
		return "", err
	}
	grant.CreatedAt, grant.ExpiresAt = now, now.Add(24*time.Hour)
	for range grantsPerUser {
		grant.ID = rand.Text()
		pair := domain.TokenPair{
			Generation: 1, Access: domain.NewSecret(), Refresh: domain.NewSecret(), AccessExpiresAt: grant.ExpiresAt, RefreshExpiresAt: grant.ExpiresAt,
		}
		if err := store.CreateGrant(ctx, grant, domain.Token{Hash: domain.NewSecret().Hash(), Kind: domain.TokenCode, ExpiresAt: now}); err != nil {
			return "", err
		}
		if err := store.IssuePair(ctx, grant.ID, pair, 0, grant.Event(domain.EventTokenIssued, domain.Peer{}).At(now)); err != nil {
			return "", err
		}
		token = pair.Access.Reveal()
	}
	return token, store.Vault().Put(ctx, grant.Identity.Subject, domain.Credential{AccessToken: domain.NewSecret()})
}

func gatehouseTarget(b testing.TB, database string, users int) *target {
	s, tokens := startWithUsers(b, database, users)
	name := fmt.Sprintf("(c) Gatehouse, %s, %d users, %d grants", database, users, users*grantsPerUser)
	return newTarget(name, strings.TrimPrefix(s.URL, "http://"), s.PID(), tokens)
}
