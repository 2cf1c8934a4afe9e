package quo

import (
	"encoding/json"
	"errors"
	"time"
)

// Resource is what most of Quo's objects start with.
type Resource struct{ ID string }

// Key tells the resource from the others in its list.
func (r Resource) Key() string { return r.ID }

// lenient decodes an object, leaving empty any field whose type is not the expected one.
type lenient[T any] struct{ value T }

func (l *lenient[T]) UnmarshalJSON(text []byte) error {
	err := json.Unmarshal(text, &l.value)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		return nil
	}
	return err
}

// Period is a span of time that includes both ends. A zero end is open.
type Period struct{ Since, Until time.Time }

// Timestamp writes a time as Quo reads it, and the zero time as "".
func Timestamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.999Z")
}
