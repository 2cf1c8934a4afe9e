package storage_test

import (
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestARefreshReplacesOnlyTheRefreshToken(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		grant, first := connect(t, store, "ann", "editor")
		wantEqual(t, got(store.Token(ctx, first.Refresh.Hash())).ok(t).Replaced(), false)
		second, refreshed := samplePair(2), sampleEvent(domain.EventTokenRefreshed).At(now.Add(time.Minute))
		second.RefreshExpiresAt = now.Add(91 * day)
		wantKind(t, store.IssuePair(ctx, grant.ID, samplePair(3), grace, refreshed), domain.ErrConflict)
		testkit.Check(t, store.IssuePair(ctx, grant.ID, second, grace, refreshed))

		grant.LastUsedAt, grant.ExpiresAt = refreshed.Time, second.RefreshExpiresAt
		for _, want := range []domain.Token{
			{Hash: first.Access.Hash(), Kind: domain.TokenAccess, Generation: 1, ExpiresAt: first.AccessExpiresAt},
			{Hash: first.Refresh.Hash(), Kind: domain.TokenRefresh, Generation: 1, ExpiresAt: first.RefreshExpiresAt, ReplacedAt: refreshed.Time},
			{Hash: second.Access.Hash(), Kind: domain.TokenAccess, Generation: 2, ExpiresAt: second.AccessExpiresAt},
			{Hash: second.Refresh.Hash(), Kind: domain.TokenRefresh, Generation: 2, ExpiresAt: second.RefreshExpiresAt},
		} {
			got(store.Token(ctx, want.Hash)).is(t, domain.GrantedToken{Token: want, Grant: grant})
		}
		got(store.CurrentPair(ctx, grant.ID)).is(t, second)
	})
}

func TestAnOlderPairIsNeverTakenForTheCurrentOne(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store := at.open(t)
		grant, _ := connect(t, store, "ann", "editor")
		testkit.Check(t, store.IssuePair(t.Context(), grant.ID, samplePair(2), 0, sampleEvent(domain.EventTokenRefreshed)))
		got(store.CurrentPair(t.Context(), grant.ID)).is(t, domain.TokenPair{Generation: 2})
	})
}

// Generation 1 is a code's redemption, and generation 2 a refresh.
func TestOneRivalIssuesEachGenerationAndTheRestFindItsPair(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		grant, _ := approve(t, store, "ann", "editor")
		for generation := 1; generation <= 2; generation++ {
			held := make([]domain.TokenPair, rivals)
			outcomes := at.race(t, func(store *storage.Store, i int) error {
				held[i] = samplePair(generation)
				err := store.IssuePair(ctx, grant.ID, held[i], grace, sampleEvent(domain.EventTokenIssued))
				if err != nil {
					held[i], _ = store.CurrentPair(ctx, grant.ID) // a failure shows as a different pair
				}
				return err
			})
			wantEqual(t, outcomes, map[domain.Kind]int{"": 1, domain.ErrConflict: rivals - 1})
			for _, pair := range held {
				wantEqual(t, pair, held[0])
			}
			wantEqual(t, at.count(t, "tokens"), 1+2*generation)
			wantEqual(t, len(eventsOf(t, store, domain.EventTokenIssued)), generation)
		}
	})
}

func TestNoTokenOutlivesARevocationThatRacesItsIssue(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		grants := make([]domain.Grant, rivals/2)
		for i := range grants {
			grants[i], _ = connect(t, store, "ann", "editor")
		}
		outcomes := at.race(t, func(store *storage.Store, i int) error {
			if i%2 == 0 {
				return store.IssuePair(ctx, grants[i/2].ID, samplePair(2), grace, sampleEvent(domain.EventTokenRefreshed))
			}
			return got(store.RevokeGrants(ctx, domain.GrantFilter{Subject: "ann"}, sampleEvent(domain.EventTokenRevoked))).err
		})
		wantEqual(t, outcomes[""]+outcomes[domain.ErrConflict], rivals)
		wantEqual(t, at.count(t, "tokens")+at.count(t, "pairs"), 0)
		wantEqual(t, len(eventsOf(t, store, domain.EventTokenRevoked)), len(grants))
	})
}

func TestNoGrantOutlivesADeletionThatRacesIt(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx, removal := at.open(t), t.Context(), sampleEvent(domain.EventAdminAction)
		for _, remove := range []func(*storage.Store) error{
			func(store *storage.Store) error { return store.DeleteClient(ctx, "editor", removal) },
			func(store *storage.Store) error { return store.DeleteUser(ctx, "ann", removal) },
		} {
			approve(t, store, "ann", "editor")
			outcomes := at.race(t, func(store *storage.Store, i int) error {
				if i%5 == 0 {
					return remove(store)
				}
				grant, code := sampleGrant("ann", "editor")
				return store.CreateGrant(ctx, grant, code)
			})
			wantEqual(t, outcomes[""]+outcomes[domain.ErrNotFound], rivals)
			wantEqual(t, at.count(t, "grants"), 0)
		}
	})
}
