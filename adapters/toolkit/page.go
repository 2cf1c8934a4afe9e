package toolkit

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"unicode/utf8"

	"github.com/gatehouse/gatehouse/domain"
)

// EncodeCursor turns a position in a list into an opaque next_cursor.
func EncodeCursor[P any](position P) (string, error) {
	encoded, err := json.Marshal(position)
	return base64.RawURLEncoding.EncodeToString(encoded), err
}

// DecodeCursor reverses [EncodeCursor]. An empty cursor gives the zero position.
// A cursor comes from the caller, so check the position's range before using it.
func DecodeCursor[P any](cursor string) (P, error) {
	var position, zero P
	if cursor = strings.TrimSpace(cursor); cursor == "" {
		return zero, nil
	}
	encoded, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil || json.Unmarshal(encoded, &position) != nil {
		return zero, domain.ErrInvalid.Withf("The cursor is not valid. Pass next_cursor exactly as it was returned, or leave it out to start again.")
	}
	return position, nil
}

// Fit returns how many leading rows fit in one result, with room to spare for the
// fields around them. It is at least one unless there are none, so that paging advances.
func Fit[Row any](rows []Row) int {
	room := domain.MaxResultBytes * 8 / 10
	for i, row := range rows {
		encoded, _ := compact(row) // a row that cannot be encoded fails the whole result later
		if room -= len(encoded) + 1; room < 0 {
			return max(i, 1)
		}
	}
	return len(rows)
}

// Excerpt returns the part of a long text that starts at a byte offset and takes at most size
// bytes as JSON, and the offset of the rest. That is 0 when there is no more.
func Excerpt(text string, offset, size int) (part string, next int) {
	offset = min(max(offset, 0), len(text))
	for offset < len(text) && !utf8.RuneStart(text[offset]) {
		offset++
	}
	for i, r := range text[offset:] {
		if size -= encodedLen(r); size < 0 && i > 0 {
			return text[offset : offset+i], offset + i
		}
	}
	return text[offset:], 0
}

func encodedLen(r rune) int {
	switch {
	case r == '"' || r == '\\' || r == '\n' || r == '\r' || r == '\t':
		return len(`\n`)
	case r < ' ' || r == '\u2028' || r == '\u2029' || r == utf8.RuneError:
		return len(`\u0000`)
	}
	return utf8.RuneLen(r)
}
