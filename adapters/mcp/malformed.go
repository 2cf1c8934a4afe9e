package mcp

import (
	"cmp"
	"net/http"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/domain"
)

// faults stand in for the SDK's own messages, which may quote a tool's arguments.
var faults = map[int64]string{
	jsonrpc.CodeParseError:             "is not valid JSON",
	jsonrpc.CodeInvalidParams:          "has missing or wrong parameters",
	sdk.CodeHeaderMismatch:             "does not agree with its Mcp-* headers",
	sdk.CodeUnsupportedProtocolVersion: "is of a revision that this server does not speak",
}

// reportMalformed records a message that the SDK has refused.
func (h *Handler) reportMalformed(r *http.Request, caller domain.Caller, message []byte, answer *reply) {
	refusal := envelopeOf(answer.body).Error
	if refusal == nil || refusal.Code == jsonrpc.CodeInvalidParams && envelopeOf(message).Method == methodCall {
		return // a call to an unknown tool has an event of its own
	}
	_ = h.guard.ReportRequest(caller, domain.ErrInvalid.Withf("The message %s (%s: %s).", // the client has the SDK's answer
		cmp.Or(faults[refusal.Code], "is not a valid request of a revision that this server speaks"),
		versionHeader, cmp.Or(domain.OneLine(r.Header.Get(versionHeader), 20), "none")))
}
