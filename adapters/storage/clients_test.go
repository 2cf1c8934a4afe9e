package storage_test

import (
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestClientsComeBackAsSavedOldestFirst(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		newer, older := sampleClient(t, "a", domain.ClientRegistered), sampleClient(t, "b", domain.ClientDocument)
		older.Public, older.SecretHash, older.KeySet, older.KeySetURL = false, domain.NewSecret().Hash(), `{"keys":[]}`, "https://client.example/keys"
		older.CreatedAt, older.FetchedAt, older.FreshUntil = now.Add(-day), now, now.Add(time.Hour)
		registered := sampleEvent(domain.EventClientRegistered)
		testkit.Check(t, store.SaveClient(ctx, newer, registered))
		testkit.Check(t, store.SaveClient(ctx, older))

		got(store.Client(ctx, "b")).is(t, older)
		got(store.Clients(ctx)).is(t, []domain.Client{older, newer})
		got(store.Client(ctx, "A")).fails(t, domain.ErrNotFound)
		wantEqual(t, eventsOf(t, store, registered.Type), []domain.Event{registered})
	})
}

func TestReplacingAClientKeepsItsHistory(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store := at.open(t)
		approve(t, store, "ann", "editor")
		client := sampleClient(t, "editor", domain.ClientRegistered)
		client.Name, client.Redirects, client.CreatedAt = "Renamed", client.Redirects[:1], now.Add(day)
		testkit.Check(t, store.SaveClient(t.Context(), client))

		client.CreatedAt, client.UsedAt = now, now
		got(store.Client(t.Context(), "editor")).is(t, client)
	})
}

func TestOnlyAPinnedDocumentReplacesAPinnedOne(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store := at.open(t)
		for _, step := range []struct {
			source     domain.ClientSource
			name, want string
		}{
			{domain.ClientDocument, "fetched", "fetched"},
			{domain.ClientPinned, "pinned", "pinned"},
			{domain.ClientDocument, "fetched again", "pinned"},
			{domain.ClientPinned, "pinned again", "pinned again"},
		} {
			client := sampleClient(t, "https://client.example/client.json", step.source)
			client.Name = step.name
			testkit.Check(t, store.SaveClient(t.Context(), client))
			wantEqual(t, got(store.Client(t.Context(), client.ID)).ok(t).Name, step.want)
		}
	})
}

func TestDeletingAClientEndsItsGrantsAlone(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		connect(t, store, "ann", "editor")
		connect(t, store, "bob", "editor")
		kept, _ := connect(t, store, "ann", "chat")
		removal := sampleEvent(domain.EventAdminAction)
		testkit.Check(t, store.DeleteClient(ctx, "editor", removal))
		wantKind(t, store.DeleteClient(ctx, "editor", removal), domain.ErrNotFound)

		got(store.Client(ctx, "editor")).fails(t, domain.ErrNotFound)
		got(store.Grants(ctx, domain.GrantFilter{})).is(t, []domain.Grant{kept})
		wantEqual(t, eventsOf(t, store, removal.Type), []domain.Event{removal})
		wantEqual(t, len(eventsOf(t, store, domain.EventTokenRevoked)), 2)
	})
}

func TestAnAssertionIsSpentOncePerClient(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		outcomes := at.race(t, func(store *storage.Store, i int) error {
			return store.SpendAssertion(t.Context(), []string{"editor", "chat"}[i*2/rivals], "id", now.Add(time.Minute))
		})
		wantEqual(t, outcomes, map[domain.Kind]int{"": 2, domain.ErrConflict: rivals - 2})
	})
}
