package domain

import "encoding/json"

// Tool describes one thing a model can call.
type Tool struct {
	Name        string
	Title       string
	Description string
	// InputSchema is a JSON Schema for an object. OutputSchema is optional.
	InputSchema  json.RawMessage
	OutputSchema json.RawMessage
	Hints        ToolHints
	// Icons and Meta are the optional MCP fields "icons" and "_meta", passed on as they are.
	Icons json.RawMessage
	Meta  json.RawMessage
}

// ToolHints are MCP's tool annotations. A nil hint is one that the tool does not state.
type ToolHints struct {
	Title string
	// ReadOnly is also enforced: any other tool needs [ScopeWrite].
	ReadOnly    bool
	Idempotent  bool
	Destructive *bool
	OpenWorld   *bool
}

// ToolResult is a tool's answer.
type ToolResult struct {
	Content []Content
	// Structured and Meta are the optional MCP fields "structuredContent" and "_meta".
	Structured json.RawMessage
	Meta       json.RawMessage
	// IsError marks a failure that the model should read and act on.
	IsError bool
}

// Content is one block of a result: plain text, or any MCP content block in its wire form.
// With both set, Block is what is sent, and Text is its text, which counts towards [MaxResultBytes].
type Content struct {
	Text  string
	Block json.RawMessage
}

// TextResult returns a result of one text block.
func TextResult(text string) ToolResult {
	return ToolResult{Content: []Content{{Text: text}}}
}

// MaxResultBytes is the most text that a tool result may hold.
const MaxResultBytes = 100_000
