package isotime_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/isotime"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/domain"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		" ":                        "",
		"2026-03-01":               "2026-03-01T12:00:00Z",
		"2026-03-01T09:30:15.250Z": "2026-03-01T09:30:15.25Z",
		"2026-03-01t09:30:15z":     "2026-03-01T09:30:15Z",
		" 2026-03-01 09:30 ":       "2026-03-01T09:30:00Z",
		"2026-03-01T20:00-08:00":   "2026-03-02T04:00:00Z",
		"2026-03-01T09:30:00+0530": "2026-03-01T04:00:00Z",
		"2026-03-01T09:30:00+01":   "2026-03-01T08:30:00Z",
	} {
		if got, err := isotime.Parse("since", text, isotime.Noon); err != nil || quo.Timestamp(got) != want {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"yesterday", "03/01/2026", "2026-02-30", "1772357400", "0001-01-01", "9999-12-31T23:00-05:00"} {
		if got, err := isotime.Parse("since", text, isotime.Noon); !errors.Is(err, domain.ErrInvalid) {
			t.Errorf("Parse(%q) = %v, %v", text, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("2026-03-01")
	f.Add("2026-03-01 09:30:15.123456+05:30")
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := isotime.Parse("since", text, isotime.EndOfDay)
		if err != nil || strings.TrimSpace(text) == "" {
			return
		}
		if sent, err := time.Parse(time.RFC3339, quo.Timestamp(parsed)); err != nil || !sent.Equal(parsed.Truncate(time.Millisecond)) {
			t.Fatalf("%q is %v, but is sent as %v, %v", text, parsed, sent, err)
		}
	})
}
