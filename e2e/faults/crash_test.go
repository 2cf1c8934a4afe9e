package faults

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

func TestAClientWhoseRefreshReplyWasLostRecoversAfterACrash(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, clickup.Provider(), testkit.Options{Binary: testkit.Binary(t)})
	held := s.SignIn(t, "alice")
	lost := s.Refresh(t, held)
	s.Kill(t)
	s.Restart(t, testkit.Options{})
	if again := s.Refresh(t, held); again.Access != lost.Access || again.Refresh != lost.Refresh {
		t.Error("the retry did not get the pair that was lost")
	}
	stillSignedIn(t, s, held)
}

const (
	crashes = 50
	// bystanders are the stored credentials that give re-encryption several batches of work.
	bystanders = 500
)

func TestNothingAcknowledgedIsLostInFiftyCrashes(t *testing.T) {
	t.Parallel()
	t.Run("SQLite", func(t *testing.T) { t.Parallel(); survivesCrashes(t, "") })
	t.Run("PostgreSQL", func(t *testing.T) { t.Parallel(); survivesCrashes(t, pgtest.URL(t)) })
}

func survivesCrashes(t *testing.T, databaseURL string) {
	keys := []string{storage.GenerateKey(), storage.GenerateKey()}
	s := testkit.Start(t, clickup.Provider(), testkit.Options{
		Binary: testkit.Binary(t), Env: map[string]string{"GATEHOUSE_DATABASE_URL": databaseURL, "GATEHOUSE_KEYS": keys[0]},
	})
	withVault(t, s, databaseURL, keys[0], func(store *storage.Store, subject string, credential domain.Credential) {
		testkit.Check(t, store.Vault().Put(t.Context(), subject, credential))
	})
	acked := &acknowledged{server: s, refreshing: []testkit.Tokens{s.SignIn(t, "alice"), s.SignIn(t, "alice")}}
	random := rand.New(rand.NewPCG(8742, 50))
	cutShort := 0
	for range crashes {
		keys[0], keys[1] = keys[1], keys[0]
		s.Kill(t)
		s.Restart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_KEYS": strings.Join(keys, ",")}})
		wait := acked.startTraffic(t)
		if s.Crash(t, " of ", time.Duration(random.Int64N(int64(40*time.Millisecond))), "keys", "reencrypt") {
			cutShort++
		}
		s.Kill(t)
		wait()
		s.Restart(t, testkit.Options{})
	}
	t.Logf("%d registrations and %d pairs were acknowledged; %d re-encryptions were cut short", len(acked.clients), len(acked.pairs), cutShort)

	_, err := s.Run(t.Context(), "keys", "reencrypt")
	testkit.Check(t, err)
	s.Restart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_KEYS": keys[0]}})
	acked.check(t)
	withVault(t, s, databaseURL, keys[0], func(store *storage.Store, subject string, want domain.Credential) {
		if got, err := store.Vault().Get(t.Context(), subject); err != nil || !got.Same(want) {
			t.Fatalf("the credential of %s was lost: %v", subject, err)
		}
	})
}

// withVault visits each bystander.
func withVault(t *testing.T, s *testkit.Server, databaseURL, key string, visit func(*storage.Store, string, domain.Credential)) {
	store, err := storage.Open(t.Context(), storage.Options{
		DataDir: s.DataDir, DatabaseURL: domain.Secret(databaseURL), Keys: func() (storage.Keys, error) { return storage.ParseKeys(key) },
	})
	testkit.Check(t, err)
	defer store.Close()
	for i := range bystanders {
		visit(store, fmt.Sprint("bystander ", i), domain.Credential{AccessToken: domain.Secret(fmt.Sprint("token ", i))})
	}
}

// acknowledged is all that clients have been told.
type acknowledged struct {
	server *testkit.Server
	// refreshing holds the latest pair of each client that does nothing but refresh.
	refreshing []testkit.Tokens

	mu      sync.Mutex
	clients []testkit.OAuthClient
	pairs   []testkit.Tokens
}

// errServerGone ends a client's work for this round.
var errServerGone = errors.New("the server is gone")

// startTraffic signs in and refreshes until the server dies. Any answer that does arrive must be a success.
func (a *acknowledged) startTraffic(t *testing.T) (wait func()) {
	var clients sync.WaitGroup
	repeat := func(step func() error) {
		clients.Go(func() {
			var err error
			for err == nil {
				err = step()
			}
			if !errors.Is(err, errServerGone) {
				t.Error(err)
			}
		})
	}
	repeat(func() error { return a.signIn(t) })
	for i := range a.refreshing {
		repeat(func() error { return a.takePair(t.Context(), a.refreshing[i].RefreshRequest(), &a.refreshing[i]) })
	}
	return clients.Wait
}

func (a *acknowledged) signIn(t *testing.T) error {
	var pair testkit.Tokens
	if err := a.ask(t.Context(), testkit.Request{Path: "/register", Body: testkit.PublicClient}, &pair.Client); err != nil {
		return err
	}
	a.mu.Lock()
	a.clients = append(a.clients, pair.Client)
	a.mu.Unlock()
	flow := a.server.Flow(pair.Client)
	page, err := a.server.Browser(t, "alice").SignIn(t.Context(), flow.URL(), nil)
	if err != nil {
		return errServerGone
	} else if !page.Callback().Has("code") {
		return fmt.Errorf("the sign-in gave no code: %s", page)
	}
	return a.takePair(t.Context(), flow.Redeem(page.Callback().Get("code")), &pair)
}

func (a *acknowledged) takePair(ctx context.Context, request testkit.Request, pair *testkit.Tokens) error {
	if err := a.ask(ctx, request, pair); err != nil {
		return err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.pairs = append(a.pairs, *pair)
	return nil
}

func (a *acknowledged) ask(ctx context.Context, request testkit.Request, answer any) error {
	resp, err := a.server.Try(ctx, request)
	if err != nil {
		return errServerGone
	} else if resp.Status/100 != 2 {
		return fmt.Errorf("%s answered %s", request.Path, resp)
	}
	return json.Unmarshal([]byte(resp.Body), answer)
}

func (a *acknowledged) check(t *testing.T) {
	s := a.server
	for _, client := range a.clients {
		s.Do(t, testkit.Request{Path: strings.TrimPrefix(s.Flow(client).URL(), s.URL)}).Want(t, http.StatusOK)
	}
	latest := map[string]testkit.Tokens{}
	for _, pair := range a.pairs {
		s.Do(t, testkit.RPC(pair.Access, "ping", "")).Want(t, http.StatusOK)
		latest[pair.Client.ID] = pair
	}
	for _, pair := range latest {
		stillSignedIn(t, s, pair)
	}
}
