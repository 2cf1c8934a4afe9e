// Package phone turns numbers as people type them into E.164. It refuses rather than
// guesses, because a text to the wrong number cannot be taken back.
package phone

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nyaruka/phonenumbers"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	northAmerica = 1
	maxDigits    = 15
	writeInFull  = "Write it with + and its country code, as in +14155550123."
)

// Digits returns the digits of text that holds nothing else but a number's usual punctuation.
func Digits(text string) (digits string, ok bool) {
	text = bare(text)
	digits = phonenumbers.NormalizeDigitsOnly(text)
	// The library drops other characters, and passes on the digits of scripts that it cannot read.
	return digits, digits != "" && plain(digits) && len(digits) == utf8.RuneCountInString(strings.TrimPrefix(text, "+"))
}

func plain(digits string) bool { return strings.Trim(digits, "0123456789") == "" }

// International reports whether a number starts with + and so needs no region.
func International(text string) bool { return strings.HasPrefix(bare(text), "+") }

// ShortCode reports whether text is one of the five- or six-digit senders that services text from.
func ShortCode(text string) bool {
	return (len(text) == 5 || len(text) == 6) && plain(text)
}

// bare drops separators, and the invisible marks that come along when a number is copied from an address book.
func bare(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '＋':
			return '+'
		case unicode.IsSpace(r) || unicode.In(r, unicode.Dash, unicode.Cf) || strings.ContainsRune("()./", r):
			return -1
		}
		return r
	}, strings.TrimPrefix(strings.TrimSpace(text), "tel:"))
}

// Region returns the region whose dialling rules apply to an E.164 number, or "" if there is none.
// Countries that share a calling code share a region.
func Region(e164 string) string {
	number, err := phonenumbers.Parse(e164, "")
	if err != nil {
		return ""
	}
	return phonenumbers.GetRegionCodeForCountryCode(int(number.GetCountryCode()))
}

// Parse returns a number in E.164, reading one without a country code as dialled from region, which may be "".
// The number must be possible, but need not be in a range known to be in use: those change faster than libraries.
func Parse(text, region string) (string, error) {
	refuse := func(cause string) (string, error) {
		return "", domain.ErrInvalid.Withf("%q %s. %s", domain.OneLine(text, 40), cause, writeInFull)
	}
	digits, ok := Digits(text)
	if !ok {
		return refuse("is not a single phone number without letters or an extension")
	}
	national, dialled, where := !International(text), "+"+digits, ""
	if national {
		if region == "" {
			return refuse("is ambiguous: it has no country code, and the workspace's numbers do not point to one country")
		}
		dialled, where = digits, " dialled from region "+region
	}
	number, err := phonenumbers.Parse(dialled, region)
	if err != nil {
		return refuse("has no known country code, or is far from a phone number's length")
	}
	switch phonenumbers.IsPossibleNumberWithReason(number) {
	case phonenumbers.IS_POSSIBLE:
	case phonenumbers.IS_POSSIBLE_LOCAL_ONLY:
		return refuse("is ambiguous: it has no area code")
	case phonenumbers.TOO_SHORT:
		return refuse("is too short for a phone number" + where)
	default:
		return refuse("has the wrong number of digits for a phone number" + where)
	}
	if national && !looksDomestic(number, digits, region) {
		return refuse("is ambiguous: it has no country code, and does not look like a number" + where)
	}
	e164 := phonenumbers.Format(number, phonenumbers.E164)
	if len(e164) > len("+")+maxDigits {
		return refuse("has more digits than a phone number can")
	}
	if again, err := phonenumbers.Parse(e164, ""); err != nil || phonenumbers.Format(again, phonenumbers.E164) != e164 {
		return refuse("is ambiguous: its first digits could be a dialling prefix")
	}
	return e164, nil
}

// looksDomestic tells a number from the region from a foreign one that merely has the same length.
func looksDomestic(number *phonenumbers.PhoneNumber, digits, region string) bool {
	if number.GetCountryCode() == northAmerica {
		return phonenumbers.GetNationalSignificantNumber(number)[0] >= '2' // no area code starts with 0 or 1
	}
	trunkPrefix := phonenumbers.GetNddPrefixForRegion(region, true)
	return phonenumbers.IsValidNumber(number) || trunkPrefix != "" && strings.HasPrefix(digits, trunkPrefix)
}
