package api

import (
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

// lenient decodes a reply, and leaves empty any member of an unexpected type. Only the reply
// as a whole, and a [list] in it, must be what was expected.
type lenient struct{ target any }

func (l *lenient) UnmarshalJSON(data []byte) error {
	err := json.Unmarshal(data, l.target)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		return nil
	}
	return err
}

// list is the array that a reply exists to carry. Anything else in its place is an error, not an empty list.
type list[T any] []T

func (l *list[T]) UnmarshalJSON(data []byte) error {
	if (&lenient{(*[]T)(l)}).UnmarshalJSON(data) != nil {
		return errors.New("a list in the reply is not an array of objects")
	}
	return nil
}

// ID is an id that ClickUp writes as a string, a number or null. It keeps every digit.
type ID string

// UnmarshalJSON implements [json.Unmarshaler].
func (id *ID) UnmarshalJSON(data []byte) error {
	*id = ID(scalar(data))
	return nil
}

// Numeric reports whether the id is all digits.
func (id ID) Numeric() bool {
	return id != "" && len(id) <= 32 && strings.Trim(string(id), "0123456789") == ""
}

// Int is a whole number that ClickUp writes as a string, a number or null.
type Int int64

// UnmarshalJSON implements [json.Unmarshaler]. Anything that is not a number reads as zero.
func (n *Int) UnmarshalJSON(data []byte) error {
	*n = 0
	if number, err := strconv.ParseFloat(scalar(data), 64); err == nil && math.Abs(number) <= 1<<53 {
		*n = Int(number)
	}
	return nil
}

// Time reads the number as Unix milliseconds. Zero gives the zero time.
func (n Int) Time() time.Time {
	if n == 0 {
		return time.Time{}
	}
	return time.UnixMilli(int64(n))
}

// scalar returns the text of a JSON string or number, and "" for any other value.
func scalar(data []byte) string {
	var text string
	if json.Unmarshal(data, &text) == nil {
		return text
	}
	var number json.Number
	_ = json.Unmarshal(data, &number) // stays empty unless it is one
	return number.String()
}

// Named is the id and name that most resources have.
type Named struct {
	ID   ID     `json:"id"`
	Name string `json:"name,omitempty"`
}

func (n Named) identity() ID { return n.ID }

// Key tells the resource from the others in a list.
func (n Named) Key() string { return string(n.ID) }

// Number returns the id for a request that takes a number, such as a user's.
func (id ID) Number() json.Number { return json.Number(id) }
