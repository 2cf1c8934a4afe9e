package clickup_test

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

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/sandbox"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/openapi"
)

// rig is the real program in front of a sandbox of its own, with an MCP client signed in as Alice.
type rig struct {
	*testkit.Server
	t        *testing.T
	client   *testkit.Client
	sandbox  *sandbox.Server
	recorder *openapi.Recorder
	fault    *atomic.Pointer[fault]
}

// A fault stands between Gatehouse and the sandbox.
type fault func(w http.ResponseWriter, r *http.Request, next http.Handler)

func start(t *testing.T) *rig {
	t.Helper()
	t.Parallel()
	r := &rig{t: t, sandbox: sandbox.New(), recorder: &openapi.Recorder{}, fault: &atomic.Pointer[fault]{}}
	definition := clickup.Provider()
	definition.Sandbox = r.sandbox.At
	r.Server = testkit.Start(t, definition, testkit.Options{Wrap: func(next http.Handler) http.Handler {
		return r.recorder.Wrap(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
			if f := r.fault.Load(); f != nil {
				(*f)(w, req, next)
			} else {
				next.ServeHTTP(w, req)
			}
		}))
	}})
	r.client = r.Connect(t, "alice")
	return r
}

// intercept replaces any earlier fault. It meets the requests whose "METHOD /path" matches
// the pattern, and of those only the ones with the given ordinals, if any are given.
func (r *rig) intercept(pattern string, f fault, ordinals ...int64) {
	matches := regexp.MustCompile(pattern).MatchString
	var seen atomic.Int64
	r.fault.Store(new(fault(func(w http.ResponseWriter, req *http.Request, next http.Handler) {
		if matches(req.Method+" "+req.URL.Path) && (len(ordinals) == 0 || slices.Contains(ordinals, seen.Add(1))) {
			f(w, req, next)
		} else {
			next.ServeHTTP(w, req)
		}
	})))
}

func answer(status int, body string) fault {
	return func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

// afterActing lets ClickUp do what was asked, and then loses its reply to the fault.
func afterActing(f fault) fault {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		next.ServeHTTP(httptest.NewRecorder(), r)
		f(w, r, next)
	}
}

func hangUp(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) }

// as returns the rig with a client signed in to another account.
func (r *rig) as(account string) *rig {
	other := *r
	other.client = r.Connect(r.t, account)
	return &other
}

// during returns the requests that reach ClickUp while a function runs.
func (r *rig) during(run func()) []openapi.Request {
	before := len(r.recorder.Requests())
	run()
	return r.recorder.Requests()[before:]
}

func writes(requests []openapi.Request) int {
	return len(slices.DeleteFunc(requests, func(r openapi.Request) bool { return r.Method == http.MethodGet }))
}

// doc is a tool's result.
type doc map[string]any

// at returns the values at a dotted path, looking into every item of a list on the way.
func (d doc) at(path string) []string {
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

func (d doc) get(path string) string { return strings.Join(d.at(path), "|") }

// fields are the expected results of [doc.get]. One that ends in … is a prefix.
type fields map[string]string

func (r *rig) want(d doc, want fields) doc {
	r.t.Helper()
	for path, value := range want {
		prefix, partial := strings.CutSuffix(value, "…")
		if got := d.get(path); got != value && (!partial || !strings.HasPrefix(got, prefix)) {
			r.t.Errorf("%s is %q, want %q, in %.600s", path, got, value, fmt.Sprint(d))
		}
	}
	return d
}

// call runs a tool that must succeed. The name lacks its "clickup_".
func (r *rig) call(tool, format string, args ...any) doc {
	r.t.Helper()
	return testkit.Call[doc](r.t, r.client, "clickup_"+tool, fmt.Sprintf(format, args...))
}

// fails runs a tool that must fail with a message that holds each of the phrases.
func (r *rig) fails(tool, arguments string, phrases ...string) {
	r.t.Helper()
	result := r.client.Call(r.t, "clickup_"+tool, arguments)
	for _, phrase := range phrases {
		if !result.IsError || !strings.Contains(result.Text, phrase) {
			r.t.Errorf("%s %s gave %+v, want an error with %q", tool, arguments, result, phrase)
		}
	}
}

// refuses is [rig.fails] for a call that must not even try to change anything.
func (r *rig) refuses(tool, arguments string, phrases ...string) {
	r.t.Helper()
	if n := writes(r.during(func() { r.fails(tool, arguments, phrases...) })); n > 0 {
		r.t.Errorf("%s %s made %d writes", tool, arguments, n)
	}
}
