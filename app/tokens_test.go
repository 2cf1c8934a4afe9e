package app_test

import (
	"errors"
	"flag"
	"os"
	"testing"
	"time"

	"github.com/golang/mock/gomock"
	"pgregory.net/rapid"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports/mocks"
)

// TestMain seeds the property tests. -rapid.seed and -rapid.checks explore further.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "8742"), flag.Set("rapid.checks", "40"), flag.Set("rapid.steps", "60")); err != nil {
		panic(err)
	}
	m.Run()
}

// The real use case and a real store run on a fake clock, beside a model of what each token should do.
func TestAGrantsLife(t *testing.T) {
	provider := mocks.NewMockIdentityProvider(gomock.NewController(t))
	provider.EXPECT().Confirm(gomock.Any(), gomock.Any()).AnyTimes()
	root := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			dir, err := os.MkdirTemp(root, "")
			must(t, err)
			store, err := storage.Open(t.Context(), storage.Options{DataDir: dir})
			must(t, err)
			defer store.Close()
			must(t, store.SaveUser(t.Context(), alice, time.Now()))
			must(t, store.SaveClient(t.Context(), domain.Client{ID: "client", CreatedAt: time.Now()}))
			must(t, store.Vault().Put(t.Context(), alice.Subject, domain.Credential{AccessToken: "key"}))
			policy := app.Policy{
				AccessTTL: 8 * time.Second, RefreshTTL: 40 * time.Second,
				RefreshGrace: rapid.SampledFrom([]time.Duration{0, 5 * time.Second, 20 * time.Second}).Draw(t, "grace"),
			}
			policy.Origin, err = domain.ParseOrigin("https://mcp.example.com")
			must(t, err)
			t.Repeat(rapid.StateMachineActions(&grantMachine{
				policy: policy, store: store,
				tokens: app.NewTokens(policy, store, app.NewCredentials(provider, store.Vault(), store), app.NewGuard(policy, nil, nil, store), store),
			}))
		})
	})
}

var alice = domain.Identity{Subject: "alice"}

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type grantMachine struct {
	policy app.Policy
	store  *storage.Store
	tokens *app.Tokens
	grants []*modelGrant
}

type modelGrant struct {
	id       string
	code     domain.Secret
	approved time.Time
	pairs    []modelPair
	ended    bool
}

type modelPair struct {
	access, refresh domain.Secret
	issued          time.Time
}

func (g *modelGrant) add(pair domain.TokenPair) {
	g.pairs = append(g.pairs, modelPair{pair.Access, pair.Refresh, time.Now()})
}

// pick favours the latest grants, which are the likeliest to be alive.
func (m *grantMachine) pick(t *rapid.T) *modelGrant {
	if len(m.grants) == 0 {
		t.Skip("there is no grant")
	}
	return m.grants[len(m.grants)-1-rapid.IntRange(0, min(2, len(m.grants)-1)).Draw(t, "grants back")]
}

func (m *grantMachine) Approve(t *rapid.T) {
	grant := &modelGrant{code: domain.NewSecret(), approved: time.Now()}
	signIn := domain.SignIn{Authorization: domain.Authorization{ClientID: "client", Scope: domain.ScopeWrite}}
	must(t, m.tokens.Grant(t.Context(), domain.Peer{}, signIn, alice, grant.code))
	found, err := m.tokens.Find(t.Context(), domain.TokenCode, grant.code.Hash())
	must(t, err)
	grant.id, m.grants = found.Grant.ID, append(m.grants, grant)
	if rapid.IntRange(0, 3).Draw(t, "delay") < 3 {
		m.redeem(t, grant)
	}
}

func (m *grantMachine) Redeem(t *rapid.T) { m.redeem(t, m.pick(t)) }

func (m *grantMachine) redeem(t *rapid.T, grant *modelGrant) {
	var pair domain.TokenPair
	found, err := m.tokens.Find(t.Context(), domain.TokenCode, grant.code.Hash())
	if err == nil {
		pair, err = m.tokens.Redeem(t.Context(), domain.Peer{}, found, domain.NewSecret(), domain.NewSecret())
	}
	switch {
	case grant.ended || time.Since(grant.approved) >= 5*time.Minute:
		wantRefusal(t, err)
	case len(grant.pairs) > 0:
		wantRefusal(t, err)
		grant.ended = true
	default:
		must(t, err)
		grant.add(pair)
	}
}

func (m *grantMachine) Refresh(t *rapid.T) { m.refresh(t, 0) }

func (m *grantMachine) Replay(t *rapid.T) {
	m.refresh(t, rapid.IntRange(1, 3).Draw(t, "generations back"))
}

func (m *grantMachine) refresh(t *rapid.T, back int) {
	grant := m.pick(t)
	if len(grant.pairs) <= back {
		t.Skip("there is no such token")
	}
	i, current := len(grant.pairs)-1-back, grant.pairs[len(grant.pairs)-1]
	var pair domain.TokenPair
	access := domain.NewSecret()
	found, err := m.tokens.Find(t.Context(), domain.TokenRefresh, grant.pairs[i].refresh.Hash())
	if err == nil {
		pair, err = m.tokens.Refresh(t.Context(), domain.Peer{}, found, access, domain.NewSecret())
	}
	switch {
	case grant.ended || time.Since(grant.pairs[i].issued) >= m.policy.RefreshTTL:
		wantRefusal(t, err)
	case back > 0 && time.Since(grant.pairs[i+1].issued) >= m.policy.RefreshGrace:
		wantRefusal(t, err)
		grant.ended = true
	case back > 0 && time.Since(current.issued) < m.policy.AccessTTL*3/4:
		if err != nil || pair.Access != current.access || pair.Refresh != current.refresh {
			t.Fatalf("within the grace period, got %v and not the current pair", err)
		}
	default:
		if err != nil || pair.Access != access {
			t.Fatalf("got %v and no new pair", err)
		}
		grant.add(pair)
	}
}

func (m *grantMachine) Revoke(t *rapid.T) {
	grant := m.pick(t)
	must(t, m.tokens.Revoke(t.Context(), domain.Peer{}, grant.id))
	grant.ended = true
}

func (m *grantMachine) Wait(t *rapid.T) {
	time.Sleep(time.Second * rapid.SampledFrom([]time.Duration{1, 2, 3, 5, 6, 8, 20, 40, 300}).Draw(t, "seconds"))
}

// Sweep must change nothing that a client can see.
func (m *grantMachine) Sweep(t *rapid.T) { must(t, m.store.Sweep(t.Context(), time.Now(), 0)) }

// Check tries every access token after each step.
func (m *grantMachine) Check(t *rapid.T) {
	for _, grant := range m.grants {
		for _, pair := range grant.pairs {
			found, err := m.tokens.Find(t.Context(), domain.TokenAccess, pair.access.Hash())
			if grant.ended || time.Since(pair.issued) >= m.policy.AccessTTL {
				wantRefusal(t, err)
			} else if err != nil || found.Grant.ID != grant.id {
				t.Fatalf("a live access token got %v, and the grant %q", err, found.Grant.ID)
			}
		}
	}
}

func wantRefusal(t *rapid.T, err error) {
	t.Helper()
	if !errors.Is(err, domain.ErrUnauthenticated) && !errors.Is(err, domain.ErrExpired) {
		t.Fatalf("got %v, want a refusal", err)
	}
}
