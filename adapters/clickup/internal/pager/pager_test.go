package pager_test

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/pager"
	"github.com/gatehouse/gatehouse/domain"
)

type item int

func (i item) Key() string { return strconv.Itoa(int(i)) }

// shelf is a list in ascending order that can change between two pages.
type shelf struct {
	items []item
	size  int
}

func newShelf(count, size int) *shelf {
	s := &shelf{size: size}
	for i := range count {
		s.items = append(s.items, item(i))
	}
	return s
}

// pages serves the shelf by page number, or by a cursor that names the page's first item.
func (s *shelf) pages(numbered bool) api.Pages[item] {
	return api.Pages[item]{Fetch: func(_ context.Context, token string) ([]item, string, error) {
		n, _ := strconv.ParseUint(token, 10, 16)
		start := min(int(n)*s.size, len(s.items))
		if !numbered && token != "" {
			start, _ = slices.BinarySearch(s.items, item(n)-1000)
		}
		end := min(start+s.size, len(s.items))
		switch {
		case end == len(s.items):
			return s.items[start:end], "", nil
		case numbered:
			return s.items[start:end], item(n + 1).Key(), nil
		}
		return s.items[start:end], (s.items[end] + 1000).Key(), nil
	}}
}

type row struct {
	Item    item
	Padding string
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func TestPagingNeitherSkipsNorRepeats(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		list := newShelf(oneOf(random, 0, 1, 99, 100, 101, 200, 430), oneOf(random, 10, 25, 100))
		padding, every := strings.Repeat("x", oneOf(random, 0, 0, 0, 0, 3000)), oneOf[item](random, 1, 1, 3, 211)
		source := pager.Of(list.pages(seed%2 == 0), func(i item) row { return row{i, padding} })
		source.Match = func(i item) bool { return i%every == 0 }
		want := slices.DeleteFunc(slices.Clone(list.items), func(i item) bool { return !source.Match(i) })
		removes, adds := oneOf(random, true, false), oneOf(random, true, false)

		var got []item
		for call, cursor := 1, ""; call == 1 || cursor != ""; call++ {
			limit := oneOf(random, 1+random.IntN(100), list.size, 100)
			page, err := source.Page(t.Context(), cursor, limit)
			if encoded, _ := json.Marshal(page); err != nil || len(page.Items) > limit || len(encoded) > domain.MaxResultBytes || call > 500 {
				t.Fatalf("seed %d, call %d, limit %d: %d items in %d bytes, %v", seed, call, limit, len(page.Items), len(encoded), err)
			}
			for i, shown := range page.Items {
				if got = append(got, shown.Item); removes && i < list.size && i < len(page.Items)-1 {
					list.items = slices.DeleteFunc(list.items, func(other item) bool { return other == shown.Item })
				}
			}
			if cursor = page.NextCursor; adds {
				list.items = slices.Insert(list.items, 0, item(-call))
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d gave %v, want %v", seed, got, want)
		}
	}
}

func TestACursorOutlivesEitherOfItsItemsButNotBoth(t *testing.T) {
	for gone, want := range map[[2]int]string{{0, 25}: "25", {25, 26}: "26", {24, 26}: ""} {
		list := newShelf(60, 10)
		source := pager.Of(list.pages(true), item.Key)
		first, _ := source.Page(t.Context(), "", 25)
		list.items = slices.Delete(list.items, gone[0], gone[1])
		second, err := source.Page(t.Context(), first.NextCursor, 1)
		if strings.Join(second.Items, "") != want || errors.Is(err, domain.ErrConflict) != (want == "") {
			t.Errorf("without items %v the next is %v, %v; want %q", gone, second.Items, err, want)
		}
	}
}

func TestAPageThatLeadsToItselfIsAnError(t *testing.T) {
	loop := api.Pages[item]{Fetch: func(context.Context, string) ([]item, string, error) { return []item{1}, "again", nil }}
	if page, err := pager.Of(loop, item.Key).Page(t.Context(), "", 5); !errors.Is(err, domain.ErrUnavailable) {
		t.Errorf("got %+v, %v", page, err)
	}
}

// FuzzCursor alters the parts of a cursor that was made for the same query, and also passes the text as it is.
func FuzzCursor(f *testing.F) {
	source := pager.Of(newShelf(50, 10).pages(true), func(i item) item { return i })
	first, _ := source.Page(f.Context(), "", 15)
	genuine, _ := base64.RawURLEncoding.DecodeString(first.NextCursor)
	for _, members := range []string{`"t":"4"`, `"n":"x","p":""`, `"t":"99999","e":"1"`, `"q":-1`} {
		f.Add(members)
	}
	f.Fuzz(func(t *testing.T, members string) {
		altered := strings.TrimSuffix(string(genuine), "}") + "," + members + "}"
		for _, cursor := range []string{members, base64.RawURLEncoding.EncodeToString([]byte(altered))} {
			page, err := source.Page(t.Context(), cursor, 7)
			inOrder := slices.IsSorted(page.Items) && len(slices.Compact(slices.Clone(page.Items))) == len(page.Items)
			if domain.KindOf(err) == domain.ErrInternal || len(page.Items) > 7 || !inOrder {
				t.Fatalf("%q gave %+v, %v", members, page, err)
			}
		}
	})
}
