package testkit

import (
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"sync/atomic"
)

// A Fault stands between Gatehouse and a sandbox.
type Fault func(w http.ResponseWriter, r *http.Request, next http.Handler)

// Faults holds the fault in force.
type Faults struct{ current atomic.Pointer[Fault] }

// Heal clears the fault.
func (fs *Faults) Heal() { fs.current.Store(nil) }

// Wrap puts the fault in force in front of a sandbox.
func (fs *Faults) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if f := fs.current.Load(); f != nil {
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
	fs.current.Store(new(Fault(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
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
