package upstream

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestPacerSpacesEachCredential(t *testing.T) {
	for name, c := range map[string]struct {
		vendor      Vendor
		credentials []string
		wantMillis  []int64
	}{
		"no rate":       {Vendor{}, []string{"a", "a"}, []int64{0, 0}},
		"no credential": {Vendor{Rate: 1}, []string{"", ""}, []int64{0, 0}},
		"steady":        {Vendor{Rate: 2}, []string{"a", "a", "a"}, []int64{0, 500, 1000}},
		"burst":         {Vendor{Rate: 2, Burst: 2}, []string{"a", "a", "a"}, []int64{0, 0, 500}},
		"apart":         {Vendor{Rate: 1}, []string{"a", "b", "a", "b"}, []int64{0, 0, 1000, 1000}},
		"strict":        {Vendor{Rate: 2, Burst: 2, Strict: true}, []string{"a", "a", "a"}, []int64{0, 0, 1000}},
	} {
		synctest.Test(t, func(t *testing.T) {
			p, start := newPacer(c.vendor), time.Now()
			var got []int64
			for _, credential := range c.credentials {
				ended, _ := p.admit(t.Context(), credential)
				got = append(got, time.Since(start).Milliseconds())
				ended()
			}
			if !slices.Equal(got, c.wantMillis) {
				t.Errorf("%s: admitted at %v, want %v", name, got, c.wantMillis)
			}
		})
	}
}

func TestPacerGivesBackATurnBeyondTheDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, start := newPacer(Vendor{Rate: 0.25}), time.Now()
		p.admit(t.Context(), "a")
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
		defer cancel()
		if ended, wait := p.admit(ctx, "a"); ended != nil || wait != 4*time.Second || time.Since(start) != 0 {
			t.Errorf("admitted: %t, told to wait %v, after %v", ended != nil, wait, time.Since(start))
		}
		if p.admit(t.Context(), "a"); time.Since(start) != 4*time.Second {
			t.Errorf("the next turn came after %v", time.Since(start))
		}
	})
}

func TestStrictPacerCountsARequestUntilASecondAfterItEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, start := newPacer(Vendor{Rate: 1, Strict: true}), time.Now()
		ended, _ := p.admit(t.Context(), "a")
		time.AfterFunc(10*time.Second, ended)
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		if ended, _ := p.admit(ctx, "a"); ended != nil || ctx.Err() != nil {
			t.Error("a request that could not have its turn was not refused before its deadline")
		}
		if p.admit(t.Context(), "a"); time.Since(start) != 11*time.Second {
			t.Errorf("the next turn came after %v", time.Since(start))
		}
	})
}
