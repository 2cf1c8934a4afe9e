package testkit

import (
	"fmt"
	"strings"
)

// Doc is a tool's result, in any shape.
type Doc map[string]any

// At returns the values at a dotted path, looking into every item of a list on the way.
func (d Doc) At(path string) []string {
	values := []any{map[string]any(d)}
	for name := range strings.SplitSeq(path, ".") {
		var next []any
		for _, value := range values {
			object, _ := value.(map[string]any)
			if list, ok := object[name].([]any); ok {
				next = append(next, list...)
			} else if child, ok := object[name]; ok {
				next = append(next, child)
			}
		}
		values = next
	}
	var texts []string
	for _, value := range values {
		texts = append(texts, fmt.Sprint(value))
	}
	return texts
}

// Get joins the values at a path with "|".
func (d Doc) Get(path string) string { return strings.Join(d.At(path), "|") }

// Fields are the expected results of [Doc.Get], by path. One that ends in … is a prefix.
type Fields map[string]string
