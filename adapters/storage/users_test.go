package storage_test

import (
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestSigningInAgainKeepsAUsersTierAndAge(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		ann := domain.User{Identity: sampleIdentity("ann"), Tier: domain.TierFree, CreatedAt: now, SignedInAt: now}
		bob := domain.User{Identity: domain.Identity{Subject: "bob"}, Tier: domain.TierPremium, CreatedAt: now.Add(-day), SignedInAt: now.Add(time.Hour)}
		promotion := sampleEvent(domain.EventAdminAction)
		testkit.Check(t, store.SaveUser(ctx, ann.Identity, now))
		testkit.Check(t, store.SaveUser(ctx, sampleIdentity("bob"), bob.CreatedAt))
		testkit.Check(t, store.SetTier(ctx, "bob", domain.TierPremium, promotion))
		testkit.Check(t, store.SaveUser(ctx, bob.Identity, bob.SignedInAt))

		got(store.User(ctx, "ann")).is(t, ann)
		got(store.Users(ctx)).is(t, []domain.User{bob, ann})
		got(store.User(ctx, "nobody")).fails(t, domain.ErrNotFound)
		wantKind(t, store.SetTier(ctx, "nobody", domain.TierPremium, promotion), domain.ErrNotFound)
		wantEqual(t, eventsOf(t, store, promotion.Type), []domain.Event{promotion})
	})
}

func TestFirstSignInsMayRace(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		outcomes := at.race(t, func(store *storage.Store, _ int) error {
			return store.SaveUser(t.Context(), sampleIdentity("ann"), now)
		})
		wantEqual(t, outcomes, map[domain.Kind]int{"": rivals})
		wantEqual(t, at.count(t, "users"), 1)
	})
}

func TestDeletingAUserLeavesNoRowThatNamesThem(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		grant, pair := connect(t, store, "ann", "editor")
		kept, _ := connect(t, store, "bob", "editor")
		store.Record(grant.Event(domain.EventToolCall, domain.Peer{}).At(now))
		_, _, err := store.AddToCount(ctx, "ann", 1, now)
		testkit.Check(t, err)
		deletion := sampleEvent(domain.EventAccountDeleted)
		testkit.Check(t, store.DeleteUser(ctx, "ann", deletion))
		wantKind(t, store.DeleteUser(ctx, "ann", deletion), domain.ErrNotFound)

		got(store.User(ctx, "ann")).fails(t, domain.ErrNotFound)
		got(store.Token(ctx, pair.Access.Hash())).fails(t, domain.ErrNotFound)
		got(store.Grants(ctx, domain.GrantFilter{})).is(t, []domain.Grant{kept})
		got(store.Events(ctx, domain.EventFilter{UserID: "ann"})).is(t, nil)
		wantEqual(t, at.count(t, "counts")+at.count(t, "changes WHERE subject = 'ann'"), 0)
		wantEqual(t, eventsOf(t, store, deletion.Type), []domain.Event{deletion})
		wantEqual(t, len(eventsOf(t, store, domain.EventTokenIssued)), 1)
	})
}
