package domain

import (
	"strings"
	"unicode"
)

// OneLine makes someone else's text fit for a page, a log or a terminal: valid UTF-8, no control or
// direction-changing characters, single spaces, and at most limit characters.
func OneLine(text string, limit int) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, text)
	text = strings.Join(strings.Fields(text), " ")
	if len(text) <= limit {
		return text
	}
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return text
}
