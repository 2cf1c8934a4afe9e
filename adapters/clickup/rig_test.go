package clickup_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/sandbox"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// rig adds the sandbox's own state.
type rig struct {
	testkit.Rig
	sandbox *sandbox.Server
}

type fields = testkit.Fields

func start(t *testing.T) *rig {
	t.Helper()
	vendor, definition := sandbox.New(), clickup.Provider()
	definition.Sandbox = vendor.At
	return &rig{testkit.NewRig(t, definition), vendor}
}

// as returns the rig with a client signed in to another account.
func (r *rig) as(account string) *rig {
	other := *r
	other.Client = r.Connect(r.T, account)
	return &other
}
