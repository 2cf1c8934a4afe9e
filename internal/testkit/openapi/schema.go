package openapi

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"
)

// valueKeywords judge a value without looking inside it. They go to the validator one
// at a time, because it stops at the first fault and a known mistake must not hide another.
var valueKeywords = []string{"type", "enum", "const", "minimum", "maximum", "minLength", "maxLength", "pattern", "minItems", "maxItems"}

// check returns the findings for a value. They never quote it, so that one line covers every request.
func check(schema node, value any, where string) []string {
	return checkAll([]node{schema}, nil, value, where)
}

// checkAll checks a value against several schemas at once, so that a property which any of them names is known.
// It moves each pending schema to flat, queueing its allOf parts and trying its alternatives in turn.
func checkAll(pending, flat []node, value any, where string) []string {
	if len(pending) == 0 {
		return checkFlat(flat, value, where)
	}
	schema := pending[0]
	if value == nil && schema.get("nullable").isTrue() {
		return checkAll(pending[1:], flat, value, where)
	}
	pending, flat = slices.Concat(pending[1:], schema.get("allOf").items()), append(slices.Clip(flat), schema)
	alternatives := slices.Concat(schema.get("anyOf").items(), schema.get("oneOf").items())
	if len(alternatives) == 0 {
		return checkAll(pending, flat, value, where)
	}
	attempts := make([][]string, len(alternatives))
	for i, alternative := range alternatives {
		attempts[i] = checkAll(append(slices.Clip(pending), alternative), flat, value, where)
	}
	return slices.MinFunc(attempts, func(a, b []string) int { return len(a) - len(b) })
}

func checkFlat(schemas []node, value any, where string) (findings []string) {
	for _, schema := range schemas {
		if ref := schema.get("$ref").text(); ref != "" {
			findings = append(findings, where+" is described by the broken reference "+ref)
		}
		for _, keyword := range valueKeywords {
			if rule := schema.get(keyword); rule.exists() && !satisfies(value, keyword, rule.value) {
				findings = append(findings, fmt.Sprintf("%s does not match %s %v", where, keyword, rule.value))
			}
		}
	}
	switch value := value.(type) {
	case map[string]any:
		findings = append(findings, checkObject(schemas, value, where)...)
	case []any:
		for _, item := range value {
			findings = append(findings, checkAll(children(schemas, "items"), nil, item, where+"[]")...)
		}
	}
	return findings
}

func checkObject(schemas []node, object map[string]any, where string) (findings []string) {
	for _, required := range children(schemas, "required") {
		for _, name := range required.items() {
			if _, ok := object[name.text()]; !ok {
				findings = append(findings, where+"."+name.text()+" is required")
			}
		}
	}
	properties := children(schemas, "properties")
	others := slices.DeleteFunc(children(schemas, "additionalProperties"), func(n node) bool { return n.value == false })
	for name, value := range object {
		described := children(properties, name)
		if len(described) == 0 {
			described = others
		}
		if len(described) == 0 && len(properties) > 0 {
			findings = append(findings, where+"."+name+" is unknown")
		}
		findings = append(findings, checkAll(described, nil, value, where+"."+name)...)
	}
	return findings
}

func children(nodes []node, key string) (found []node) {
	for _, n := range nodes {
		if child := n.get(key); child.exists() {
			found = append(found, child)
		}
	}
	return found
}

// satisfies is false for a rule that the validator cannot read, so that none is passed over in silence.
func satisfies(value any, keyword string, rule any) bool {
	var schema jsonschema.Schema
	encoded, err := json.Marshal(map[string]any{keyword: rule})
	if err != nil || json.Unmarshal(encoded, &schema) != nil {
		return false
	}
	resolved, err := schema.Resolve(nil)
	return err == nil && resolved.Validate(value) == nil
}
