package toolkit_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

func TestCursors(t *testing.T) {
	cursor, err := toolkit.EncodeCursor(paging{Limit: 7})
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]int{cursor: 7, " " + cursor + "\n": 7, "": 0} {
		if got, err := toolkit.DecodeCursor[paging](text); got.Limit != want || err != nil {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	foreign, _ := toolkit.EncodeCursor("text")
	for _, text := range []string{"!", cursor[:len(cursor)-2], foreign} {
		if _, err := toolkit.DecodeCursor[paging](text); !errors.Is(err, domain.ErrInvalid) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func TestFitLeavesRoomAndAlwaysAdvances(t *testing.T) {
	const quarter = domain.MaxResultBytes / 4
	for name, c := range map[string]struct {
		rows []string
		want int
	}{
		"none":          {nil, 0},
		"all":           {[]string{"a", "b"}, 2},
		"some":          {slices.Repeat([]string{strings.Repeat("<", quarter)}, 5), 3},
		"escapes count": {slices.Repeat([]string{strings.Repeat(`"`, quarter)}, 5), 1},
		"one too large": {[]string{strings.Repeat("a", 5*quarter), "b"}, 1},
	} {
		if got := toolkit.Fit(c.rows); got != c.want {
			t.Errorf("%s: %d rows fit, want %d", name, got, c.want)
		}
	}
}

func TestExcerptsFitAndAddUpToTheText(t *testing.T) {
	const text = "plain \"é\"\n\\ 🔑\x01\u2028 end"
	for size := range 50 {
		var whole strings.Builder
		for offset, more := 0, true; more; more = offset != 0 {
			var part string
			part, offset = toolkit.Excerpt(text, offset, size)
			encoded, _ := json.Marshal(part)
			if runes := len([]rune(part)); runes == 0 || runes > 1 && len(encoded)-len(`""`) > size {
				t.Fatalf("size %d gave %s", size, encoded)
			}
			whole.WriteString(part)
		}
		if whole.String() != text {
			t.Errorf("size %d gave %q", size, whole.String())
		}
	}
	for offset, want := range map[int]string{-1: "éa", 1: "a", 99: ""} {
		if got, next := toolkit.Excerpt("éa", offset, 10); got != want || next != 0 {
			t.Errorf("offset %d gave %q, %d", offset, got, next)
		}
	}
}
