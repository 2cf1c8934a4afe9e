package mcp

import (
	"encoding/json"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/domain"
)

func wireTool(tool domain.Tool) *sdk.Tool {
	hints := tool.Hints
	wire := &sdk.Tool{
		Name: tool.Name, Title: tool.Title, Description: tool.Description, InputSchema: tool.InputSchema, Meta: wireMeta(tool.Meta),
		Annotations: &sdk.ToolAnnotations{
			Title: hints.Title, ReadOnlyHint: hints.ReadOnly, IdempotentHint: hints.Idempotent,
			DestructiveHint: hints.Destructive, OpenWorldHint: hints.OpenWorld,
		},
	}
	if len(tool.OutputSchema) > 0 {
		wire.OutputSchema = tool.OutputSchema
	}
	if len(tool.Icons) > 0 && json.Unmarshal(tool.Icons, &wire.Icons) != nil {
		wire.Icons = nil
	}
	return wire
}

func wireResult(result domain.ToolResult) *sdk.CallToolResult {
	wire := &sdk.CallToolResult{Content: make([]sdk.Content, len(result.Content)), IsError: result.IsError, Meta: wireMeta(result.Meta)}
	for i, content := range result.Content {
		if content.Block != nil {
			wire.Content[i] = rawContent{block: content.Block}
		} else {
			wire.Content[i] = &sdk.TextContent{Text: content.Text}
		}
	}
	if len(result.Structured) > 0 {
		wire.StructuredContent = result.Structured
	}
	return wire
}

// wireMeta leaves the values encoded, so that large numbers stay exact.
func wireMeta(encoded json.RawMessage) sdk.Meta {
	var fields map[string]json.RawMessage
	if len(encoded) == 0 || json.Unmarshal(encoded, &fields) != nil {
		return nil
	}
	meta := make(sdk.Meta, len(fields))
	for name, value := range fields {
		meta[name] = value
	}
	return meta
}

// rawContent sends a block as it is. The embedded interface is nil, and only lends its unexported methods.
type rawContent struct {
	sdk.Content
	block json.RawMessage
}

func (c rawContent) MarshalJSON() ([]byte, error) { return c.block, nil }
