package phone

import (
	"strings"

	"github.com/nyaruka/phonenumbers"
)

// localLength is the number of digits in a number without its area code.
const localLength = 7

// Matches reports whether a stored number answers a search for a whole number or a part of one.
// Either may lack its country code.
func Matches(stored, sought string) bool {
	have, want := significant(stored), significant(sought)
	switch {
	case want == "":
		return false
	case !International(stored) && len(have) >= localLength && strings.HasSuffix(want, have):
		return true
	case International(sought):
		return International(stored) && strings.HasPrefix(have, want)
	case len(want) < localLength: // in a fragment, a leading 0 is a digit like any other
		return strings.Contains(phonenumbers.NormalizeDigitsOnly(stored), phonenumbers.NormalizeDigitsOnly(sought))
	}
	return strings.Contains(have, want)
}

// Same reports whether two texts are one whole number. If only one has a country code, the other is read in its country.
func Same(a, b string) bool {
	if !International(a) {
		a, b = b, a
	}
	if !International(a) {
		digitsA, okA := Digits(a)
		digitsB, okB := Digits(b)
		return okA && okB && digitsA == digitsB
	}
	first, errA := Parse(a, "")
	second, errB := Parse(b, Region(first))
	return errA == nil && errB == nil && first == second
}

// significant returns a number's digits, less the zeros that are dialled only from some places.
func significant(text string) string {
	return strings.TrimLeft(phonenumbers.NormalizeDigitsOnly(strings.Replace(text, "(0)", "", 1)), "0")
}
