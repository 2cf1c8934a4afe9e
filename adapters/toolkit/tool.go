// Package toolkit builds a ports.MCPToolset from typed Go functions.
//
// A tool's input is a struct, and its schema comes from the fields' tags:
//
//	json        the name; a field is required unless it has omitempty or omitzero
//	jsonschema  the description
//	enum        the allowed strings, separated by commas
//	min, max    bounds on a number, or on the length of a list or a string
//
// On a list of strings, enum applies to the items. Use a pointer to tell "not given" from a zero value.
//
// Arguments are read leniently: null means absent, an enum may be in any letter case, "5" passes for 5
// and the reverse, and a single value passes for a list of one. Unknown arguments are refused.
package toolkit

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/gatehouse/gatehouse/domain"
)

// Effect is what a tool does at the vendor. It sets the tool's hints, and the scope it needs.
type Effect int

// The effects.
const (
	Reads        Effect = iota + 1 // changes nothing
	Adds                           // creates something, and overwrites nothing
	Changes                        // overwrites what was there
	Irreversible                   // deletes, spends money, or otherwise cannot be undone
)

// Spec describes a tool to a model.
type Spec struct {
	// Name is provider_noun_verb, at most 30 characters.
	Name        string
	Title       string
	Description string
	Effect      Effect
}

// Tool is a described function. S is the per-caller state that its toolset opens for each call.
type Tool[S any] struct {
	described domain.Tool
	run       func(context.Context, S, json.RawMessage) (domain.ToolResult, error)
	problem   error
}

// New makes a tool of a function. Its output becomes one block of compact JSON.
func New[S, In, Out any](spec Spec, run func(context.Context, S, In) (Out, error)) Tool[S] {
	schema, err := schemaFor[In]()
	if err != nil {
		return Tool[S]{problem: fmt.Errorf("tool %s: %w", spec.Name, err)}
	}
	encoded, err := json.Marshal(schema)
	return Tool[S]{
		problem: err,
		described: domain.Tool{
			Name: spec.Name, Title: spec.Title, Description: spec.Description, InputSchema: encoded,
			Hints: domain.ToolHints{
				ReadOnly:    spec.Effect == Reads,
				Idempotent:  spec.Effect == Reads,
				Destructive: new(spec.Effect != Reads && spec.Effect != Adds),
			},
		},
		run: func(ctx context.Context, state S, arguments json.RawMessage) (domain.ToolResult, error) {
			var in In
			if err := decodeArguments(schema, arguments, &in); err != nil {
				return domain.ToolResult{}, err
			}
			out, err := run(ctx, state, in)
			if err != nil {
				return domain.ToolResult{}, err
			}
			text, err := compact(out)
			return domain.TextResult(string(text)), err
		},
	}
}

// compact encodes a value without the HTML escapes, which cost a model tokens.
func compact[T any](value T) ([]byte, error) {
	var buf bytes.Buffer
	encoder := json.NewEncoder(&buf)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), err
}
