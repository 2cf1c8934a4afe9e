package ports

import (
	"context"
	"encoding/json"

	"github.com/gatehouse/gatehouse/domain"
)

// MCPToolset is a set of tools. Scope checks, rate limits, the deadline, panic recovery
// and audit are applied around it, so it need do none of them.
type MCPToolset interface {
	// Tools lists the caller's tools in a stable order. It runs before every call, so it should be
	// cheap. The returned slice is never modified, and may be shared.
	Tools(ctx context.Context, caller domain.Caller) ([]domain.Tool, error)
	// Call runs a tool; empty arguments mean none. The message of a [domain.Error] is shown to the
	// model, and any other error is hidden. An unlisted name fails with [domain.ErrNotFound].
	// [domain.ErrCredentialDead] signs the person out, so return it only on the vendor's word.
	Call(ctx context.Context, caller domain.Caller, name string, arguments json.RawMessage) (domain.ToolResult, error)
}
