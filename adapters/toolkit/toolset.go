package toolkit

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

type toolset[S any] struct {
	open   func(domain.Caller) S
	listed []domain.Tool
	byName map[string]Tool[S]
}

// NewToolset serves a fixed list of tools. open runs once for each call, and its result is passed
// to the tool. It fails if a name repeats, or an input has no schema that every client accepts.
func NewToolset[S any](open func(domain.Caller) S, tools ...Tool[S]) (ports.MCPToolset, error) {
	set := &toolset[S]{open: open, byName: make(map[string]Tool[S], len(tools))}
	for _, tool := range tools {
		if tool.problem != nil {
			return nil, tool.problem
		}
		if _, taken := set.byName[tool.described.Name]; taken {
			return nil, fmt.Errorf("two tools are named %s", tool.described.Name)
		}
		set.byName[tool.described.Name] = tool
		set.listed = append(set.listed, tool.described)
	}
	return set, nil
}

func (s *toolset[S]) Tools(context.Context, domain.Caller) ([]domain.Tool, error) {
	return s.listed, nil
}

func (s *toolset[S]) Call(ctx context.Context, caller domain.Caller, name string, arguments json.RawMessage) (domain.ToolResult, error) {
	tool, ok := s.byName[name]
	if !ok {
		return domain.ToolResult{}, domain.ErrNotFound.Withf("There is no tool named %q.", domain.OneLine(name, 60))
	}
	return tool.run(ctx, s.open(caller), arguments)
}
