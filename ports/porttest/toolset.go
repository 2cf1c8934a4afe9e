package porttest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// ToolsetFixture is a toolset, and a stand-in for what its tools call.
type ToolsetFixture struct {
	Toolset ports.MCPToolset
	// Caller is signed in, and may write.
	Caller domain.Caller
	// Calls succeed when made in order. The first only reads, and is made many times.
	Calls []Call
	// Outage makes the vendor fail every request until end is called. If nil, that rule is left out.
	Outage func() (end func())
}

// Call is a tool's name and its arguments as JSON.
type Call struct {
	Tool      string
	Arguments string
}

// MCPToolset checks a toolset's list, its results and its failures.
func MCPToolset(t *testing.T, fixture ToolsetFixture) {
	t.Helper()
	if len(fixture.Calls) == 0 {
		t.Fatal("the fixture needs at least one call")
	}
	run(t, fixture.rules())
}

func (f ToolsetFixture) rules() []rule {
	return []rule{
		{"its tools are ones that clients accept", f.listed(wellFormed)},
		{"the list is stable", f.listed(f.stable)},
		{"the calls give results that hold no credential", f.listed(f.succeed)},
		{"an unlisted name is not found", f.unlisted},
		{"empty arguments mean none", f.emptyArguments},
		{"arguments that are no object are refused", f.badArguments},
		{"calls may run at once", f.concurrent},
		{"an outage signs nobody out", f.outage},
		{"an ended context signs nobody out", func(ctx context.Context) error { return f.staysSignedIn(ended(ctx)) }},
	}
}

func (f ToolsetFixture) listed(check func(context.Context, []domain.Tool) error) func(context.Context) error {
	return func(ctx context.Context) error {
		tools, err := f.Toolset.Tools(ctx, f.Caller)
		if err != nil {
			return err
		}
		return check(ctx, slices.Clone(tools))
	}
}

func (f ToolsetFixture) call(ctx context.Context, call Call) (domain.ToolResult, error) {
	return f.Toolset.Call(ctx, f.Caller, call.Tool, json.RawMessage(call.Arguments))
}

var toolName = regexp.MustCompile(`^[A-Za-z0-9_.-]{1,128}$`)

func wellFormed(_ context.Context, tools []domain.Tool) (problems error) {
	seen := map[string]bool{}
	for _, tool := range tools {
		var problem string
		switch hints := tool.Hints; {
		case !toolName.MatchString(tool.Name):
			problem = "a name is 1 to 128 letters, digits, dots, hyphens and underscores"
		case seen[tool.Name]:
			problem = "it is listed twice"
		case typeOf(tool.InputSchema) != "object":
			problem = `its input schema must have the type "object"`
		case len(tool.OutputSchema) > 0 && !json.Valid(tool.OutputSchema):
			problem = "its output schema is not JSON"
		case hints.ReadOnly && hints.Destructive != nil && *hints.Destructive:
			problem = "it cannot be both read-only and destructive"
		}
		if seen[tool.Name] = true; problem != "" {
			problems = errors.Join(problems, fmt.Errorf("tool %q: %s", tool.Name, problem))
		}
	}
	return problems
}

// typeOf returns the "type" of a schema or a content block, or "" if it has none.
func typeOf(object json.RawMessage) string {
	var typed struct{ Type string }
	if json.Unmarshal(object, &typed) != nil {
		return ""
	}
	return typed.Type
}

func (f ToolsetFixture) stable(ctx context.Context, first []domain.Tool) error {
	return together(func(int) error {
		again, err := f.Toolset.Tools(ctx, f.Caller)
		if err == nil && !reflect.DeepEqual(first, again) {
			return errors.New("two lists differ in their tools or their order")
		}
		return err
	})
}

func (f ToolsetFixture) succeed(ctx context.Context, tools []domain.Tool) error {
	for n, call := range f.Calls {
		i := slices.IndexFunc(tools, func(tool domain.Tool) bool { return tool.Name == call.Tool })
		if i < 0 || n == 0 && !tools[i].Hints.ReadOnly {
			return fmt.Errorf("%s must be listed, and the first call's tool marked read-only", call.Tool)
		}
		if err := f.succeeds(ctx, call); err != nil {
			return err
		}
	}
	return nil
}

func (f ToolsetFixture) succeeds(ctx context.Context, call Call) error {
	result, err := f.call(ctx, call)
	if err != nil {
		return fmt.Errorf("%s: %w", call.Tool, err)
	}
	parts := []string{string(result.Structured), string(result.Meta)}
	for _, content := range result.Content {
		parts = append(parts, content.Text, string(content.Block))
		if content.Block != nil && typeOf(content.Block) == "" {
			return fmt.Errorf("%s gave a content block with no type", call.Tool)
		}
	}
	switch shown := strings.Join(parts, ""); {
	case reveals(shown, f.Caller.Credential):
		return fmt.Errorf("%s gave the vendor's credential to the client", call.Tool)
	case result.IsError:
		return fmt.Errorf("%s failed: %s", call.Tool, shown)
	case len(result.Structured) > 0 && !json.Valid(result.Structured):
		return fmt.Errorf("%s gave structured content that is not JSON", call.Tool)
	}
	return nil
}

func (f ToolsetFixture) unlisted(ctx context.Context) error {
	_, err := f.call(ctx, Call{Tool: "porttest_no_such_tool", Arguments: "{}"})
	return wantKind("Call", err, domain.ErrNotFound)
}

func (f ToolsetFixture) emptyArguments(ctx context.Context) error {
	tool := f.Calls[0].Tool
	empty, emptyErr := f.call(ctx, Call{Tool: tool})
	none, noneErr := f.call(ctx, Call{Tool: tool, Arguments: "{}"})
	if empty.IsError != none.IsError {
		return fmt.Errorf("%s: IsError is %t with empty arguments, and %t with {}", tool, empty.IsError, none.IsError)
	}
	return wantKind(tool+" with empty arguments", emptyErr, domain.KindOf(noneErr))
}

func (f ToolsetFixture) badArguments(ctx context.Context) error {
	result, err := f.call(ctx, Call{Tool: f.Calls[0].Tool, Arguments: `["a list"]`})
	if err == nil && result.IsError {
		return nil
	}
	return wantKind("Call", err, domain.ErrInvalid)
}

func (f ToolsetFixture) concurrent(ctx context.Context) error {
	return together(func(int) error { return f.succeeds(ctx, f.Calls[0]) })
}

func (f ToolsetFixture) outage(ctx context.Context) error {
	if f.Outage == nil {
		return errInapplicable
	}
	defer f.Outage()()
	return f.staysSignedIn(ctx)
}

// staysSignedIn allows success, since a tool need not call its vendor.
func (f ToolsetFixture) staysSignedIn(ctx context.Context) error {
	if _, err := f.call(ctx, f.Calls[0]); err != nil {
		return wantOutage(f.Calls[0].Tool, err)
	}
	return nil
}
