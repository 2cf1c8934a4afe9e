package storage_test

import (
	"slices"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestACountStartsAgainWhenItsWindowCloses(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, window := at.open(t), domain.QuotaWindow
		for _, step := range []struct {
			key           string
			n, total      int
			after, resets time.Duration
		}{
			{"ann", 3, 3, 0, window},
			{"bob", 1, 1, time.Second, window + time.Second},
			{"ann", 4, 7, window - time.Millisecond, window},
			{"ann", 2, 2, window, 2 * window},
		} {
			total, resetsAt, err := store.AddToCount(t.Context(), step.key, step.n, now.Add(step.after))
			testkit.Check(t, err)
			wantEqual(t, total, step.total)
			wantEqual(t, resetsAt, now.Add(step.resets))
		}
	})
}

func TestRacingAdditionsEachGetATotalOfTheirOwn(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		totals := make([]int, rivals)
		at.race(t, func(store *storage.Store, i int) (err error) {
			totals[i], _, err = store.AddToCount(t.Context(), "ann", 1, now)
			return err
		})
		slices.Sort(totals)
		for i, total := range totals {
			wantEqual(t, total, i+1)
		}
	})
}
