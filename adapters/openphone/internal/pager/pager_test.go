package pager_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/domain"
)

type item int

func (i item) Key() string { return strconv.Itoa(int(i)) }

// ascending serves sorted items in pages that span at most a given range of values, so that some are short or empty.
func ascending(items []item, span int) quo.List[item] {
	return quo.List[item]{Page: func(_ context.Context, token string, size int) (page []item, next string, _ error) {
		from, _ := strconv.Atoi(token)
		for _, it := range items {
			switch {
			case int(it) < from:
			case int(it) >= from+span:
				return page, strconv.Itoa(from + span), nil
			case len(page) == min(size, quo.MaxPageSize):
				return page, it.Key(), nil
			default:
				page = append(page, it)
			}
		}
		return page, "", nil
	}}
}

type row struct {
	Item    item
	Padding string
}

type scenario struct {
	Source pager.Source[item, row]
	Want   []item
	Limits []int
}

var scenarios = rapid.Custom(func(t *rapid.T) (s scenario) {
	padding := strings.Repeat("x", rapid.SampledFrom([]int{0, 0, 9000}).Draw(t, "padding"))
	s.Source = pager.Source[item, row]{Order: cmp.Compare[item], Show: func(i item) row { return row{i, padding} }}
	every := item(rapid.SampledFrom([]int{1, 1, 3, 97}).Draw(t, "every"))
	if every > 1 {
		s.Source.Search = &pager.Search[item]{Match: func(i item) bool { return i%every == 0 }}
	}
	lists := make([][]item, rapid.IntRange(1, 2).Draw(t, "lists"))
	for i := range item(rapid.SampledFrom([]int{0, 1, 50, 51, 100, 130}).Draw(t, "items")) {
		owner := rapid.IntRange(0, len(lists)-1).Draw(t, "owner")
		if lists[owner] = append(lists[owner], i); i%every == 0 {
			s.Want = append(s.Want, i)
		}
	}
	for _, items := range lists {
		s.Source.Lists = append(s.Source.Lists, ascending(items, rapid.SampledFrom([]int{1, 7, 1000}).Draw(t, "span")))
	}
	s.Limits = rapid.SliceOfN(rapid.IntRange(1, 100), 1, 3).Draw(t, "limits")
	return s
})

func TestPagesHoldEveryItemOnceInOrder(t *testing.T) {
	for seed := range 300 {
		s := scenarios.Example(seed)
		var got []item
		for pages, cursor := 0, ""; pages == 0 || cursor != ""; pages++ {
			limit := s.Limits[pages%len(s.Limits)]
			page, err := s.Source.Page(t.Context(), cursor, limit)
			encoded, _ := json.Marshal(page)
			if err != nil || len(page.Items) > limit || len(encoded) > domain.MaxResultBytes || pages > 200 {
				t.Fatalf("seed %d, page %d: %d items for a limit of %d, %d bytes, %v", seed, pages, len(page.Items), limit, len(encoded), err)
			}
			for _, r := range page.Items {
				got = append(got, r.Item)
			}
			cursor = page.NextCursor
		}
		if !slices.Equal(got, s.Want) {
			t.Fatalf("seed %d:\n got %v\nwant %v", seed, got, s.Want)
		}
	}
}

func TestSlowSearchStopsWithACursor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fast := ascending([]item{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, 1)
		source := pager.Of(quo.List[item]{Page: func(ctx context.Context, token string, size int) ([]item, string, error) {
			time.Sleep(10 * time.Second)
			return fast.Page(ctx, token, size)
		}}, item.Key)
		source.Search = &pager.Search[item]{Match: func(item) bool { return false }}
		if page, err := source.Page(t.Context(), "", 20); err != nil || page.Searched != 3 || page.NextCursor == "" {
			t.Errorf("got %+v, %v", page, err)
		}
	})
}

// FuzzCursor changes the JSON inside a cursor, as well as passing it bare.
func FuzzCursor(f *testing.F) {
	source := pager.Source[item, item]{
		Lists: []quo.List[item]{ascending([]item{1, 3, 5}, 9), ascending([]item{2, 4, 6}, 9)},
		Order: cmp.Compare[item], Show: func(i item) item { return i },
	}
	first, err := source.Page(f.Context(), "", 2)
	if err != nil {
		f.Fatal(err)
	}
	genuine, _ := base64.RawURLEncoding.DecodeString(first.NextCursor)
	f.Add(genuine)
	f.Add([]byte(`null`))
	f.Add(bytes.Replace(genuine, []byte(`[`), []byte(`[{"d":true},`), 1))
	f.Fuzz(func(t *testing.T, position []byte) {
		for _, cursor := range []string{string(position), base64.RawURLEncoding.EncodeToString(position)} {
			page, err := source.Page(t.Context(), cursor, 4)
			if domain.KindOf(err) == domain.ErrInternal || len(page.Items) > 4 || !slices.IsSorted(page.Items) {
				t.Fatalf("%q gave %+v, %v", position, page, err)
			}
		}
	})
}
