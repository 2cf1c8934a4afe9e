package testkit

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/internal/testkit/openapi"
)

// Rig is the real program in front of a sandbox of its own, with an MCP client signed in as Alice.
// Its methods name tools without the provider's prefix.
type Rig struct {
	*Server
	*Faults
	T        *testing.T
	Client   *Client
	Recorder *openapi.Recorder
}

// NewRig also marks the test as parallel.
func NewRig(t *testing.T, definition provider.Definition) Rig {
	t.Helper()
	t.Parallel()
	r := Rig{T: t, Recorder: &openapi.Recorder{}, Faults: &Faults{}}
	r.Server = Start(t, definition, Options{Wrap: func(next http.Handler) http.Handler { return r.Recorder.Wrap(r.Wrap(next)) }})
	r.Client = r.Connect(t, "alice")
	return r
}

// During returns the requests that reach the vendor while a function runs.
func (r Rig) During(run func()) []openapi.Request {
	before := len(r.Recorder.Requests())
	run()
	return r.Recorder.Requests()[before:]
}

// Writes counts the requests other than GET.
func Writes(requests []openapi.Request) int {
	return len(slices.DeleteFunc(requests, func(r openapi.Request) bool { return r.Method == http.MethodGet }))
}

// Call runs a tool that must succeed.
func (r Rig) Call(tool, format string, args ...any) Doc {
	r.T.Helper()
	return Call[Doc](r.T, r.Client, r.definition.Name+"_"+tool, fmt.Sprintf(format, args...))
}

// Want reports each field that differs, and returns the result.
func (r Rig) Want(d Doc, want Fields) Doc {
	r.T.Helper()
	for path, value := range want {
		prefix, partial := strings.CutSuffix(value, "…")
		if got := d.Get(path); got != value && (!partial || !strings.HasPrefix(got, prefix)) {
			r.T.Errorf("%s is %q, want %q, in %.600s", path, got, value, fmt.Sprint(d))
		}
	}
	return d
}

// Fails runs a tool that must fail with a message that holds each of the phrases.
func (r Rig) Fails(tool, arguments string, phrases ...string) {
	r.T.Helper()
	result := r.Client.Call(r.T, r.definition.Name+"_"+tool, arguments)
	if !result.IsError || slices.ContainsFunc(phrases, func(phrase string) bool { return !strings.Contains(result.Text, phrase) }) {
		r.T.Errorf("%s %s gave %+v, want an error with %q", tool, arguments, result, phrases)
	}
}

// Refuses is [Rig.Fails] for a call that must not even try to change anything.
func (r Rig) Refuses(tool, arguments string, phrases ...string) {
	r.T.Helper()
	if n := Writes(r.During(func() { r.Fails(tool, arguments, phrases...) })); n > 0 {
		r.T.Errorf("%s %s made %d writes", tool, arguments, n)
	}
}
