package storage_test

import (
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	day   = 24 * time.Hour
	grace = 5 * time.Minute
)

func sampleEvent(kind domain.EventType) domain.Event {
	return domain.NewEvent(kind, domain.Peer{IP: "192.0.2.1", UserAgent: "sample/1.0"}).At(now)
}

func sampleIdentity(subject string) domain.Identity {
	return domain.Identity{
		Subject: subject, Name: "Sample User", Email: "sample@example.com", EmailVerified: true,
		Workspaces: []domain.Workspace{{ID: "1", Name: "First"}, {ID: "2", Name: "Second"}},
	}
}

func sampleClient(t *testing.T, id string, source domain.ClientSource) domain.Client {
	t.Helper()
	client := got(domain.NewClient("Sample client", []string{"https://client.example/a?b=%20c", "http://127.0.0.1/callback"}, domain.RedirectRules{})).ok(t)
	client.ID, client.Source, client.Public, client.CreatedAt = id, source, true, now
	return client
}

func sampleCredential() domain.Credential {
	return domain.Credential{AccessToken: domain.NewSecret(), Scheme: "Bearer", RefreshToken: domain.NewSecret(), ExpiresAt: now.Add(time.Hour)}
}

func sampleSignIn() domain.SignIn {
	return domain.SignIn{
		ID: domain.NewSecret(), Purpose: domain.PurposeClient, Stage: domain.StageCallback, Browser: domain.NewSecret().Hash(), Subject: "ann",
		Authorization: domain.Authorization{
			ClientID: "editor", ClientName: "Sample client", ClientSource: domain.ClientRegistered, Scope: domain.ScopeRead, State: unique("state"),
			Proof: domain.CodeProof{Challenge: "challenge", RedirectURI: "http://127.0.0.1/callback", RedirectImplied: true},
		},
		Handshake: domain.Handshake{State: domain.NewSecret(), Nonce: domain.NewSecret(), Verifier: domain.NewSecret()},
		StartedAt: now, ExpiresAt: now.Add(domain.SignInLifetime),
	}
}

// sampleGrant returns a grant as it is at consent, and its code.
func sampleGrant(subject, clientID string) (domain.Grant, domain.Token) {
	grant := domain.Grant{
		ID: unique("grant"), Identity: sampleIdentity(subject), ClientID: clientID, ClientName: "Sample client",
		Scope: domain.ScopeRead, Resource: "https://gatehouse.example/mcp",
		Proof:     domain.CodeProof{Challenge: "challenge", RedirectURI: "http://127.0.0.1/callback", RedirectImplied: true},
		StartedAt: now.Add(-time.Minute), CreatedAt: now, ExpiresAt: now.Add(time.Hour),
	}
	return grant, domain.Token{Hash: domain.NewSecret().Hash(), Kind: domain.TokenCode, ExpiresAt: grant.ExpiresAt}
}

func samplePair(generation int) domain.TokenPair {
	return domain.TokenPair{
		Generation: generation, Access: domain.NewSecret(), Refresh: domain.NewSecret(),
		AccessExpiresAt: now.Add(time.Hour), RefreshExpiresAt: now.Add(90 * day),
	}
}

// approve stores a user, a client, and a grant whose code is unspent.
func approve(t *testing.T, store *storage.Store, subject, clientID string) (domain.Grant, domain.Token) {
	t.Helper()
	grant, code := sampleGrant(subject, clientID)
	testkit.Check(t, store.SaveUser(t.Context(), grant.Identity, now))
	testkit.Check(t, store.SaveClient(t.Context(), sampleClient(t, clientID, domain.ClientRegistered)))
	testkit.Check(t, store.CreateGrant(t.Context(), grant, code))
	return grant, code
}

// connect goes on to redeem the code, and returns the grant as it then is.
func connect(t *testing.T, store *storage.Store, subject, clientID string) (domain.Grant, domain.TokenPair) {
	t.Helper()
	grant, _ := approve(t, store, subject, clientID)
	pair := samplePair(1)
	testkit.Check(t, store.IssuePair(t.Context(), grant.ID, pair, grace, grant.Event(domain.EventTokenIssued, domain.Peer{}).At(now)))
	grant.LastUsedAt, grant.ExpiresAt = now, pair.RefreshExpiresAt
	return grant, pair
}

func eventsOf(t *testing.T, store *storage.Store, kind domain.EventType) []domain.Event {
	t.Helper()
	return got(store.Events(t.Context(), domain.EventFilter{Types: []domain.EventType{kind}})).ok(t)
}
