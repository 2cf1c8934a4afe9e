package porttest

import (
	"context"
	"encoding/json"
	"sync/atomic"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

func TestToolsetSuiteCatchesEachFault(t *testing.T) {
	audit(t, func(fault string) []rule {
		set := &toolset{vendor: vendor{fault: fault}}
		return ToolsetFixture{
			Toolset: set, Caller: domain.Caller{Credential: domain.Credential{AccessToken: "key-of-ann"}},
			Calls: []Call{{Tool: "read", Arguments: "{}"}}, Outage: set.outage,
		}.rules()
	}, []fault{
		{"has a space in a name", "its tools are ones that clients accept"},
		{"has no schema", "its tools are ones that clients accept"},
		{"shuffles", "the list is stable"},
		{"shows the credential", "the calls give results that hold no credential"},
		{"runs any name", "an unlisted name is not found"},
		{"needs arguments", "empty arguments mean none"},
		{"ignores arguments", "arguments that are no object are refused"},
		{"serves one call", "calls may run at once"},
		{"takes any failure for death", "an outage signs nobody out"},
		{"takes any failure for death", "an ended context signs nobody out"},
	})
}

type toolset struct {
	vendor
	lists, calls atomic.Int32
}

func (s *toolset) Tools(context.Context, domain.Caller) ([]domain.Tool, error) {
	schema := json.RawMessage(`{"type":"object"}`)
	tools := []domain.Tool{{Name: "read", InputSchema: schema, Hints: domain.ToolHints{ReadOnly: true}}, {Name: "write", InputSchema: schema}}
	switch {
	case s.fault == "has a space in a name":
		tools[1].Name = "write it"
	case s.fault == "has no schema":
		tools[1].InputSchema = nil
	case s.fault == "shuffles" && s.lists.Add(1)%2 == 0:
		tools[0], tools[1] = tools[1], tools[0]
	}
	return tools, nil
}

func (s *toolset) Call(ctx context.Context, caller domain.Caller, name string, arguments json.RawMessage) (domain.ToolResult, error) {
	switch {
	case name != "read" && s.fault != "runs any name":
		return domain.ToolResult{}, domain.ErrNotFound
	case (len(arguments) > 0 || s.fault == "needs arguments") && s.fault != "ignores arguments" && json.Unmarshal(arguments, &struct{}{}) != nil:
		return domain.ToolResult{}, domain.ErrInvalid
	case s.fault == "serves one call" && s.calls.Add(1) > 1:
		return domain.ToolResult{}, domain.ErrConflict
	case s.fault == "shows the credential":
		return domain.TextResult(caller.Credential.Authorization()), nil
	}
	return domain.TextResult("done"), s.Confirm(ctx, caller.Credential)
}
