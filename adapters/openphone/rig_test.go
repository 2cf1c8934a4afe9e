package openphone_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/tools"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/ports"
)

// Numbers in the sandbox's sample data.
const (
	support  = "+14155550100"
	sales    = "+14155550101"
	customer = "+14155550123"
	supplier = "+12125550188"
)

// rig adds the sandbox's own state.
type rig struct {
	testkit.Rig
	sandbox *sandbox.Server
}

type fields = testkit.Fields

func start(t *testing.T) *rig {
	t.Helper()
	vendor, definition := sandbox.New(), openphone.Provider()
	definition.Sandbox = vendor.At
	return &rig{testkit.NewRig(t, definition), vendor}
}

func (r *rig) alice(use func(w *sandbox.Workspace)) { r.sandbox.With("alice", use) }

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
	testkit.Check(r.T, err)
	return toolset
}

var aliceCaller = domain.Caller{Credential: domain.Credential{AccessToken: sandbox.AliceKey}}
