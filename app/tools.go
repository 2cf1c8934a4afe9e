package app

import (
	"context"
	"encoding/json"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const toolTimeout = 60 * time.Second

// Tools lists and runs tools for a caller. It wraps every call, once,
// in the scope check, the deadline, panic recovery, the size limit and audit.
type Tools struct {
	toolsets    []ports.MCPToolset
	credentials *Credentials
	audit       ports.AuditLog
}

// NewTools returns the use case. Where two toolsets use one name, the earlier wins.
func NewTools(toolsets []ports.MCPToolset, credentials *Credentials, audit ports.AuditLog) *Tools {
	return &Tools{toolsets: toolsets, credentials: credentials, audit: audit}
}

// List returns the tools that the caller's scope reaches. A toolset that
// cannot answer is left out and reported, unless none of them can.
func (t *Tools) List(ctx context.Context, caller domain.Caller) ([]domain.Tool, error) {
	ctx, cancel := context.WithTimeout(ctx, toolTimeout)
	defer cancel()
	var (
		listed  []domain.Tool
		failure error
		taken   = map[string]bool{}
	)
	for _, toolset := range t.toolsets {
		tools, err := recovered(func() ([]domain.Tool, error) { return toolset.Tools(ctx, caller) })
		if err != nil {
			failure = err
			t.report(caller, "", err)
		}
		for _, tool := range tools {
			if taken[tool.Name] {
				t.report(caller, tool.Name, domain.ErrConflict.Withf("Name clash: two tools are named %s, and only the first is served. Rename the other.", tool.Name))
			} else if tool.Hints.ReadOnly || caller.Scope.CanWrite() {
				listed = append(listed, tool)
			}
			taken[tool.Name] = true
		}
	}
	if len(taken) == 0 {
		return nil, failure
	}
	return listed, nil
}

func (t *Tools) report(caller domain.Caller, tool string, problem error) {
	event := callerEvent(domain.EventToolsetProblem, caller).Failed("", problem).At(time.Now())
	event.Details.Tool = domain.OneLine(tool, maxToolName)
	t.audit.Record(event)
}

// Call runs a tool. A failure that the model can act on comes back as a result with IsError set. The error is
// for the client: [domain.ErrNotFound] for the name, [domain.ErrInsufficientScope] or [domain.ErrCredentialDead].
func (t *Tools) Call(ctx context.Context, caller domain.Caller, name string, arguments json.RawMessage) (domain.ToolResult, error) {
	ctx, cancel := context.WithTimeout(ctx, toolTimeout)
	defer cancel()
	started := time.Now()
	var refused bool
	result, err := recovered(func() (domain.ToolResult, error) {
		toolset, tool, err := t.find(ctx, caller, name)
		if err != nil {
			refused = !domain.KindOf(err).Outage()
			return domain.ToolResult{}, err
		}
		return t.run(ctx, caller, toolset, tool, arguments)
	})
	if domain.KindOf(err) == domain.ErrInternal && ctx.Err() != nil {
		err = domain.ErrTimeout.Withf("The tool was stopped before it finished; a call may take 60 seconds. If it makes changes, check whether it did.").Because(err)
	}
	t.audit.Record(callEvent(caller, name, result, err).Took(time.Since(started)).At(started))
	switch {
	case err == nil:
		return shorten(result), nil
	case refused || isDead(err):
		return domain.ToolResult{}, err
	}
	result = domain.TextResult(domain.Classify(err).Message)
	result.IsError = true
	return shorten(result), nil
}

// find asks the toolsets in order, so that a later one's outage does not touch an earlier one's tools.
func (t *Tools) find(ctx context.Context, caller domain.Caller, name string) (ports.MCPToolset, domain.Tool, error) {
	for _, toolset := range t.toolsets {
		tools, err := toolset.Tools(ctx, caller)
		if err != nil {
			return nil, domain.Tool{}, vendorOutage(err)
		}
		i := slices.IndexFunc(tools, func(tool domain.Tool) bool { return tool.Name == name })
		if i < 0 {
			continue
		}
		if !tools[i].Hints.ReadOnly && !caller.Scope.CanWrite() {
			return nil, domain.Tool{}, domain.ErrInsufficientScope.Withf("%s makes changes, and this connection is read-only.", name)
		}
		return toolset, tools[i], nil
	}
	return nil, domain.Tool{}, domain.ErrNotFound.Withf("There is no tool named %q.", domain.OneLine(name, maxToolName))
}

func (t *Tools) run(ctx context.Context, caller domain.Caller, toolset ports.MCPToolset, tool domain.Tool, arguments json.RawMessage) (_ domain.ToolResult, err error) {
	if caller.Credential, err = t.credentials.usable(ctx, caller); err != nil {
		return domain.ToolResult{}, err
	}
	result, err := toolset.Call(ctx, caller, tool.Name, arguments)
	if !isDead(err) {
		return result, err
	}
	if caller.Credential, err = t.credentials.replace(ctx, caller.Peer, caller.Subject, caller.Credential); err != nil {
		return domain.ToolResult{}, err
	}
	// A write may have got partway before the vendor refused it, so only a read is repeated.
	if tool.Hints.ReadOnly {
		if result, err = toolset.Call(ctx, caller, tool.Name, arguments); !isDead(err) {
			return result, err
		}
	}
	return domain.ToolResult{}, domain.ErrUnavailable.Withf("The sign-in had to be renewed during this call. Check what it changed, if anything, and call it again.")
}

// recovered turns a panic into an error, so that it fails one call and not the process.
func recovered[T any](call func() (T, error)) (_ T, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	return call()
}

const maxToolName = 128

// callEvent leaves out the error's message, which may quote the arguments.
func callEvent(caller domain.Caller, name string, result domain.ToolResult, err error) domain.Event {
	event := callerEvent(domain.EventToolCall, caller)
	event.Details.Tool, event.Details.Outcome = domain.OneLine(name, maxToolName), "ok"
	if err != nil {
		failure := domain.Classify(err)
		event.Success, event.Details.Outcome = false, string(failure.Kind)
		if failure.Kind.Outage() {
			event.Cause = failure.Cause
		}
	} else if result.IsError {
		event.Success, event.Details.Outcome = false, "tool_error"
	}
	return event
}
