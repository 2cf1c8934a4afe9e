package testkit

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

// A Fault stands between Gatehouse and a sandbox.
type Fault func(w http.ResponseWriter, r *http.Request, next http.Handler)

// Faults holds the fault in force. Storing nil clears it.
type Faults struct{ atomic.Pointer[Fault] }

// Wrap puts the fault in force in front of a sandbox.
func (fs *Faults) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if f := fs.Load(); f != nil {
			(*f)(w, r, next)
		} else {
			next.ServeHTTP(w, r)
		}
	})
}

// Intercept replaces any earlier fault. It meets the requests whose "METHOD /path" matches
// the pattern, and of those only the ones with the given ordinals, if any are given.
func (fs *Faults) Intercept(pattern string, f Fault, ordinals ...int64) {
	matches := regexp.MustCompile(pattern).MatchString
	var seen atomic.Int64
	fs.Store(new(Fault(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if matches(r.Method+" "+r.URL.Path) && (len(ordinals) == 0 || slices.Contains(ordinals, seen.Add(1))) {
			f(w, r, next)
		} else {
			next.ServeHTTP(w, r)
		}
	})))
}

// Answer replies in the vendor's place.
func Answer(status int, body string) Fault {
	return func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

// AfterActing lets the vendor do what was asked, and then loses its reply to the fault.
func AfterActing(f Fault) Fault {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		next.ServeHTTP(httptest.NewRecorder(), r)
		f(w, r, next)
	}
}

// HangUp is a [Fault] that drops the connection.
func HangUp(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) }

// Doc is a tool's result, in any shape.
type Doc map[string]any

// At returns the values at a dotted path, looking into every item of a list on the way.
func (d Doc) At(path string) []string {
	values := []any{map[string]any(d)}
	for name := range strings.SplitSeq(path, ".") {
		var next []any
		for _, value := range values {
			object, _ := value.(map[string]any)
			if list, ok := object[name].([]any); ok {
				next = append(next, list...)
			} else if child, ok := object[name]; ok {
				next = append(next, child)
			}
		}
		values = next
	}
	var texts []string
	for _, value := range values {
		texts = append(texts, fmt.Sprint(value))
	}
	return texts
}

// Get joins the values at a path with "|".
func (d Doc) Get(path string) string { return strings.Join(d.At(path), "|") }

// Fields are the expected results of [Doc.Get], by path. One that ends in … is a prefix.
type Fields map[string]string

// Want reports each field that differs.
func (d Doc) Want(t testing.TB, want Fields) {
	t.Helper()
	for path, value := range want {
		prefix, partial := strings.CutSuffix(value, "…")
		if got := d.Get(path); got != value && (!partial || !strings.HasPrefix(got, prefix)) {
			t.Errorf("%s is %q, want %q, in %.600s", path, got, value, fmt.Sprint(d))
		}
	}
}

// Fails runs a tool that must fail with a message that holds each of the phrases.
func (c *Client) Fails(t testing.TB, tool, arguments string, phrases ...string) {
	t.Helper()
	result := c.Call(t, tool, arguments)
	if !result.IsError || slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(result.Text, phrase) }) {
		t.Errorf("%s %s gave %+v, want an error with %q", tool, arguments, result, phrases)
	}
}
