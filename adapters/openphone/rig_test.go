package openphone_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/tools"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/openapi"
	"github.com/gatehouse/gatehouse/ports"
)

// Numbers in the sandbox's sample data.
const (
	support  = "+14155550100"
	sales    = "+14155550101"
	customer = "+14155550123"
	supplier = "+12125550188"
)

// rig is the real program in front of a sandbox of its own, with an MCP client signed in as Alice.
type rig struct {
	*testkit.Server
	t        *testing.T
	client   *testkit.Client
	sandbox  *sandbox.Server
	recorder openapi.Recorder
	fault    testkit.Faults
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
	r := &rig{t: t, sandbox: sandbox.New()}
	definition := openphone.Provider()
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

func (r *rig) alice(use func(w *sandbox.Workspace)) { r.sandbox.With("alice", use) }

// during returns the requests that reach Quo while a function runs.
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

// call runs a tool that must succeed. The name lacks its "openphone_".
func (r *rig) call(tool, format string, args ...any) doc {
	r.t.Helper()
	return testkit.Call[doc](r.t, r.client, "openphone_"+tool, fmt.Sprintf(format, args...))
}

// fails runs a tool that must fail with a message that holds each of the phrases.
func (r *rig) fails(tool, arguments string, phrases ...string) {
	r.t.Helper()
	r.client.Fails(r.t, "openphone_"+tool, arguments, phrases...)
}

// refuses is [rig.fails] for a call that must not even try to change anything.
func (r *rig) refuses(tool, arguments string, phrases ...string) {
	r.t.Helper()
	if n := writes(r.during(func() { r.fails(tool, arguments, phrases...) })); n > 0 {
		r.t.Errorf("%s %s made %d writes", tool, arguments, n)
	}
}

// sample holds ids from Alice's sample data.
type sample struct{ conversation, message, call, missedCall, contact, integrated, task string }

func (r *rig) sample() (s sample) {
	r.alice(func(w *sandbox.Workspace) {
		s = sample{w.Conversations[0].ID, w.Messages[0].ID, w.Calls[0].ID, w.Calls[1].ID, w.Contacts[0].ID, w.Contacts[1].ID, w.Tasks[0].ID}
	})
	return s
}

// toolset returns the tools alone, for the tests that need a deadline shorter than the program's.
func (r *rig) toolset() ports.MCPToolset {
	vendor := quo.Vendor()
	vendor.Rate = 0
	toolset, err := tools.New(quo.NewAPI(upstream.New(vendor), r.Sandbox.URL))
	testkit.Check(r.t, err)
	return toolset
}

var aliceCaller = domain.Caller{Credential: domain.Credential{AccessToken: sandbox.AliceKey}}
