package openapi

import (
	"encoding/json"
	"mime"
	"net/url"
	"slices"
	"strings"
)

type operation struct {
	method, path string
	parameters   []node
	body         node
}

func (op operation) placeholders() int { return strings.Count(op.path, "{") }

func (op operation) serves(request Request) bool {
	return op.method == request.Method && slices.EqualFunc(
		strings.Split(op.path, "/"), strings.Split(request.URL.EscapedPath(), "/"),
		func(want, got string) bool { return want == got || strings.HasPrefix(want, "{") && got != "" })
}

func (op operation) checkQuery(query url.Values) (findings []string) {
	described := map[string]node{}
	for _, parameter := range op.parameters {
		if parameter.get("in").text() == "query" {
			described[parameter.get("name").text()] = parameter
		}
	}
	for name, parameter := range described {
		if parameter.get("required").isTrue() && !query.Has(name) {
			findings = append(findings, "query."+name+" is required")
		}
	}
	for name, values := range query {
		if parameter, ok := described[name]; ok {
			findings = append(findings, checkParameter(parameter.get("schema"), values, "query."+name)...)
		} else {
			findings = append(findings, "query."+name+" is unknown")
		}
	}
	return findings
}

func checkParameter(schema node, values []string, where string) (findings []string) {
	if schema.get("type").text() == "array" {
		schema, where = schema.get("items"), where+"[]"
	} else if len(values) > 1 {
		return []string{where + " is repeated"}
	}
	for _, text := range values {
		// A query has no types, so "5" may stand for the string or for the number.
		asText := check(schema, text, where)
		var literal any
		if len(asText) > 0 && json.Unmarshal([]byte(text), &literal) == nil {
			asText = check(schema, literal, where)
		}
		findings = append(findings, asText...)
	}
	return findings
}

func (op operation) checkBody(request Request) []string {
	if len(request.Body) == 0 {
		if op.body.get("required").isTrue() {
			return []string{"body is required"}
		}
		return nil
	}
	mediaType, _, _ := mime.ParseMediaType(request.Header.Get("Content-Type")) // a bad one matches no content
	content := op.body.get("content").get(mediaType)
	if !content.exists() {
		return []string{"body of type " + mediaType + " is unknown"}
	}
	if mediaType != "application/json" {
		return nil
	}
	var body any
	if json.Unmarshal(request.Body, &body) != nil {
		return []string{"body is not JSON"}
	}
	return check(content.get("schema"), body, "body")
}
