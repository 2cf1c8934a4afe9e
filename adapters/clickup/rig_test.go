package clickup_test

import (
	"fmt"
	"net/http"
	"slices"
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
	fault    *testkit.Faults
}

type (
	fault  = testkit.Fault
	fields = testkit.Fields
	doc    testkit.Doc
)

var answer, afterActing, hangUp = testkit.Answer, testkit.AfterActing, testkit.HangUp

func start(t *testing.T) *rig {
	t.Helper()
	t.Parallel()
	r := &rig{t: t, sandbox: sandbox.New(), recorder: &openapi.Recorder{}, fault: &testkit.Faults{}}
	definition := clickup.Provider()
	definition.Sandbox = r.sandbox.At
	r.Server = testkit.Start(t, definition, testkit.Options{Wrap: func(next http.Handler) http.Handler {
		return r.recorder.Wrap(r.fault.Wrap(next))
	}})
	r.client = r.Connect(t, "alice")
	return r
}

func (r *rig) intercept(pattern string, f fault, ordinals ...int64) {
	r.fault.Intercept(pattern, f, ordinals...)
}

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

func (d doc) at(path string) []string { return testkit.Doc(d).At(path) }
func (d doc) get(path string) string  { return testkit.Doc(d).Get(path) }

func (r *rig) want(d doc, want fields) doc {
	r.t.Helper()
	testkit.Doc(d).Want(r.t, want)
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
	r.client.Fails(r.t, "clickup_"+tool, arguments, phrases...)
}

// refuses is [rig.fails] for a call that must not even try to change anything.
func (r *rig) refuses(tool, arguments string, phrases ...string) {
	r.t.Helper()
	if n := writes(r.during(func() { r.fails(tool, arguments, phrases...) })); n > 0 {
		r.t.Errorf("%s %s made %d writes", tool, arguments, n)
	}
}
