package storage_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestASignInIsReadAnywhereAndTakenOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		taken, other := sampleSignIn(), sampleSignIn()
		testkit.Check(t, store.SaveSignIn(ctx, taken))
		testkit.Check(t, store.SaveSignIn(ctx, other))
		got(at.open(t).SignIn(ctx, taken.ID)).is(t, taken)

		outcomes := at.race(t, func(store *storage.Store, _ int) error { return store.TakeSignIn(ctx, taken.ID) })
		wantEqual(t, outcomes, map[domain.Kind]int{"": 1, domain.ErrNotFound: rivals - 1})
		got(store.SignIn(ctx, taken.ID)).fails(t, domain.ErrNotFound)
		got(store.SignIn(ctx, other.ID)).is(t, other)
	})
}
