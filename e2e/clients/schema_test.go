package clients

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// listedTool is a tool as it crosses the wire, since a typed schema would hide a null or a boolean.
type listedTool struct {
	Name         string `json:"name"`
	Title        string `json:"title"`
	Description  string `json:"description"`
	InputSchema  object `json:"inputSchema"`
	OutputSchema object `json:"outputSchema"`
	Annotations  struct {
		ReadOnly    bool  `json:"readOnlyHint"`
		Destructive *bool `json:"destructiveHint"`
	} `json:"annotations"`
}

// schemas returns every schema in the tool. One that is not an object comes back empty.
func (tool listedTool) schemas() []object {
	all := []object{tool.InputSchema}
	if tool.OutputSchema != nil {
		all = append(all, tool.OutputSchema)
	}
	for i := 0; i < len(all); i++ {
		properties, _ := all[i]["properties"].(map[string]any)
		children := slices.Collect(maps.Values(properties))
		if items, ok := all[i]["items"]; ok {
			children = append(children, items)
		}
		for _, child := range children {
			schema, _ := child.(map[string]any)
			all = append(all, schema)
		}
	}
	return all
}

func everySchema(sound func(object) bool) func(listedTool) bool {
	return func(tool listedTool) bool {
		return !slices.ContainsFunc(tool.schemas(), func(schema object) bool { return !sound(schema) })
	}
}

func without(keywords ...string) func(listedTool) bool {
	return everySchema(func(schema object) bool {
		return !slices.ContainsFunc(keywords, func(keyword string) bool { return schema[keyword] != nil })
	})
}

var (
	toolName     = regexp.MustCompile(`^[a-z][a-z0-9_]{0,29}$`)
	propertyName = regexp.MustCompile(`^[a-zA-Z_][a-zA-Z0-9_]{0,63}$`)
	keywords     = []string{"type", "description", "properties", "required", "items", "enum", "minimum", "maximum", "minItems", "maxItems", "minLength", "maxLength"}
)

var toolRules = map[string]func(listedTool) bool{
	"Claude refuses combinations":                  without("anyOf", "oneOf", "allOf"),
	"Claude Desktop refuses a boolean schema":      everySchema(func(s object) bool { return len(s) > 0 }),
	"Claude Code refuses null properties":          everySchema(func(s object) bool { return s["type"] != "object" || s["properties"] != nil }),
	"Claude Code refuses a declared draft":         without("$schema"),
	"Gemini Code Assist refuses a list of types":   everySchema(func(s object) bool { _, single := s["type"].(string); return single }),
	"VS Code refuses an array with no items":       everySchema(func(s object) bool { return s["type"] != "array" || s["items"] != nil }),
	"VS Code adds a prefix to the name":            func(tool listedTool) bool { return toolName.MatchString(tool.Name) },
	"Copilot Studio refuses references and bounds": without("$ref", "$defs", "exclusiveMinimum", "exclusiveMaximum"),
	"TypeScript clients need an object at the root": func(tool listedTool) bool {
		return tool.InputSchema["type"] == "object" && (tool.OutputSchema == nil || tool.OutputSchema["type"] == "object")
	},
	"only common keywords": everySchema(func(s object) bool {
		return !slices.ContainsFunc(slices.Collect(maps.Keys(s)), func(name string) bool { return !slices.Contains(keywords, name) })
	}),
	"choices are strings, and none is empty": everySchema(func(s object) bool {
		choices, _ := s["enum"].([]any)
		return s["enum"] == nil || s["type"] == "string" && len(choices) > 0 && !slices.Contains(choices, "")
	}),
	"properties have plain names, and the required ones exist": everySchema(func(s object) bool {
		properties, _ := s["properties"].(map[string]any)
		required, _ := s["required"].([]any)
		return !slices.ContainsFunc(slices.Collect(maps.Keys(properties)), func(name string) bool { return !propertyName.MatchString(name) }) &&
			!slices.ContainsFunc(required, func(name any) bool { return properties[name.(string)] == nil })
	}),
	"a title, and a description of at most 1024 bytes": func(tool listedTool) bool {
		return tool.Title != "" && tool.Description != "" && len(tool.Description) <= 1024
	},
	"hints that agree": func(tool listedTool) bool {
		hints := tool.Annotations
		return hints.Destructive != nil && (!hints.ReadOnly || !*hints.Destructive)
	},
}

func TestEveryToolFitsEveryClient(t *testing.T) {
	t.Parallel()
	var tools []listedTool
	for _, definition := range []provider.Definition{clickup.Provider(), openphone.Provider(), clerk.Provider(), oidc.Provider()} {
		s := testkit.Start(t, definition, testkit.Options{Args: []string{"--allow", "*"}})
		resp := s.Do(t, testkit.ListTools(s.SignIn(t, s.Sandbox.Accounts[0].Name).Access)).Want(t, http.StatusOK, s.Sandbox.Calls[0].Tool)
		tools = append(tools, testkit.Decode[struct{ Result struct{ Tools []listedTool } }](t, resp.Body).Result.Tools...)
	}
	each(t, toolRules, func(t *testing.T, sound func(listedTool) bool) {
		for _, tool := range tools {
			if !sound(tool) {
				t.Errorf("%s breaks the rule: %s", tool.Name, tool.InputSchema)
			}
		}
	})
}
