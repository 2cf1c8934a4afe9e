package gateway

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/domain"
)

type wirePage struct {
	Tools      []json.RawMessage `json:"tools"`
	NextCursor string            `json:"nextCursor"`
}

type wireTool struct {
	Name         string              `json:"name"`
	Title        string              `json:"title"`
	Description  string              `json:"description"`
	InputSchema  json.RawMessage     `json:"inputSchema"`
	OutputSchema json.RawMessage     `json:"outputSchema"`
	Annotations  sdk.ToolAnnotations `json:"annotations"`
	Icons        json.RawMessage     `json:"icons"`
	Meta         json.RawMessage     `json:"_meta"`
}

// readTool refuses a tool for which clients would reject the whole list, the provider's own tools included.
func readTool(encoded json.RawMessage) (domain.Tool, error) {
	var wire wireTool
	var input struct{ Type string }
	err := json.Unmarshal(encoded, &wire)
	if err == nil && (wire.Name == "" || json.Unmarshal(wire.InputSchema, &input) != nil || input.Type != "object") {
		err = errors.New(`a tool needs a name, and an input schema of the type "object"`)
	}
	hints := wire.Annotations
	return domain.Tool{
		Name: wire.Name, Title: wire.Title, Description: wire.Description,
		InputSchema: wire.InputSchema, OutputSchema: unlessNull(wire.OutputSchema), Icons: wire.Icons, Meta: wire.Meta,
		Hints: domain.ToolHints{
			Title: hints.Title, ReadOnly: hints.ReadOnlyHint, Idempotent: hints.IdempotentHint, Destructive: hints.DestructiveHint, OpenWorld: hints.OpenWorldHint,
		},
	}, err
}

type wireResult struct {
	Type       string                     `json:"resultType"`
	Content    []json.RawMessage          `json:"content"`
	Structured json.RawMessage            `json:"structuredContent"`
	IsError    bool                       `json:"isError"`
	Meta       map[string]json.RawMessage `json:"_meta"`
}

func readResult(encoded json.RawMessage) (result domain.ToolResult, err error) {
	var wire *wireResult
	if json.Unmarshal(encoded, &wire) != nil || wire == nil {
		return result, errGarbled
	}
	if wire.Type == "input_required" {
		return failedResult("The tool asked the client for more input, which Gatehouse does not relay."), nil
	}
	result = domain.ToolResult{Structured: unlessNull(wire.Structured), IsError: wire.IsError}
	for _, block := range wire.Content {
		var known struct{ Type, Text string }
		if json.Unmarshal(block, &known) != nil || known.Type == "" {
			return result, errGarbled
		}
		result.Content = append(result.Content, domain.Content{Text: known.Text, Block: block})
	}
	delete(wire.Meta, sdk.MetaKeyServerInfo) // the client's server is Gatehouse
	if len(wire.Meta) > 0 {
		result.Meta, err = json.Marshal(wire.Meta)
	}
	return result, err
}

// errorResult passes on a JSON-RPC error whole. As a protocol error, its code would speak of the client's own request to us.
func errorResult(failure *jsonrpc.Error) domain.ToolResult {
	text := fmt.Sprintf("MCP error %d: %s", failure.Code, failure.Message)
	if data := unlessNull(failure.Data); data != nil {
		text += "\n" + string(data)
	}
	return failedResult(text)
}

func failedResult(text string) domain.ToolResult {
	return domain.ToolResult{Content: []domain.Content{{Text: text}}, IsError: true}
}

// unlessNull drops the null that some servers write for an absent field, and that strict clients refuse.
func unlessNull(value json.RawMessage) json.RawMessage {
	if len(value) == 0 || string(value) == "null" {
		return nil
	}
	return value
}
