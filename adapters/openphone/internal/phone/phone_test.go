package phone_test

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/phone"
	"github.com/gatehouse/gatehouse/domain"
)

func TestParse(t *testing.T) {
	for _, c := range []struct{ text, region, want string }{
		{"+1 (415) 555-0123", "", "+14155550123"},
		{"\u202a+1 415‑555‑0123\u202c", "GB", "+14155550123"},
		{"tel:+1-415-555-0123", "", "+14155550123"},
		{"＋１４１５５５５０１２３", "", "+14155550123"},
		{"415.555.0123", "US", "+14155550123"},
		{"1 415 555 0123", "US", "+14155550123"},
		{"555 123 4567", "US", "+15551234567"},
		{"011 44 20 7946 0958", "US", "+442079460958"},
		{"+44 (0)20 7946 0958", "US", "+442079460958"},
		{"020 7946 0958", "GB", "+442079460958"},
		{"07700 900123", "GB", "+447700900123"},
		{"+39 02 1234 5678", "", "+390212345678"},
	} {
		if got, err := phone.Parse(c.text, c.region); got != c.want {
			t.Errorf("Parse(%q, %q) = %q, %v; want %q", c.text, c.region, got, err, c.want)
		}
	}
}

func TestParseRefusesWithTheCause(t *testing.T) {
	for _, c := range []struct{ text, region, cause string }{
		{"415 555 0123", "", "no country code"},
		{"555-0123", "US", "no area code"},
		{"0412 345 678", "US", "does not look like a number dialled from region US"},
		{"415 555 0123", "GB", "does not look like"},
		{"44 20 7946 0958", "US", "wrong number of digits"},
		{"+1 415 555 0123 x12", "US", "extension"},
		{"1-800-FLOWERS", "US", "without letters"},
		{"+14155550123, +14155550124", "US", "not a single"},
		{"+999 1234 5678", "", "no known country code"},
		{"+49 30 123456789012", "", "more digits"},
		{"0000000000", "BR", "dialling prefix"},
		{"+1 415 555 0123४", "", "not a single"},
		{"911", "US", "too short"},
		{"", "US", "not a single"},
	} {
		if got, err := phone.Parse(c.text, c.region); !errors.Is(err, domain.ErrInvalid) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("Parse(%q, %q) = %q, %v; want %q", c.text, c.region, got, err, c.cause)
		}
	}
}

func TestSameAndMatches(t *testing.T) {
	for _, c := range []struct {
		stored, typed string
		same, matches bool
	}{
		{"+14155550123", "(415) 555-0123", true, true},
		{"415-555-0123", "+1 415 555 0123", true, true},
		{"415-555-0123", "4155550123", true, true},
		{"+442079460958", "020 7946 0958", true, true},
		{"020 7946 0958", "+44 (0)20 7946 0958", true, true},
		{"+14155550123", "555-0123", false, true},
		{"+14155550123", "+1415", false, true},
		{"+14155550123", "0123", false, true},
		{"+14155559123", "0123", false, false},
		{"+14155550123", "+4155550123", false, false},
		{"+14155550123", "+14155550124", false, false},
		{"", "", false, false},
	} {
		if same, matches := phone.Same(c.stored, c.typed), phone.Matches(c.stored, c.typed); same != c.same || matches != c.matches {
			t.Errorf("%q and %q: same %t, matches %t", c.stored, c.typed, same, matches)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"+1 (415) 555-0123", "020 7946 0958", "011 49 30 1234567890123", "+٤٤ 20", "tel:+"} {
		f.Add(seed, uint8(len(seed)))
	}
	e164, regions := regexp.MustCompile(`^\+[1-9]\d{1,14}$`), []string{"", "US", "GB", "DE", "AR", "BR", "IT"}
	f.Fuzz(func(t *testing.T, text string, region uint8) {
		number, err := phone.Parse(text, regions[int(region)%len(regions)])
		if err != nil {
			if !errors.Is(err, domain.ErrInvalid) {
				t.Fatalf("Parse(%q): %v", text, err)
			}
			return
		}
		if again, err := phone.Parse(number, ""); !e164.MatchString(number) || again != number {
			t.Fatalf("Parse(%q) = %q, which reads as %q, %v", text, number, again, err)
		}
	})
}
