package upstream

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

const maxSegmentBytes = 1024

// Path fills each {placeholder} of the template with the next value, escaped so that it stays one
// path segment. A value that a server could read as another path fails with [domain.ErrInvalid].
func Path(template string, values ...string) (string, error) {
	if strings.Count(template, "{") != len(values) {
		return "", fmt.Errorf("path %s was given %d values", template, len(values))
	}
	var path strings.Builder
	for _, value := range values {
		before, rest, _ := strings.Cut(template, "{")
		name, after, _ := strings.Cut(rest, "}")
		if !safeSegment(value) {
			return "", domain.ErrInvalid.Withf("%q is not a valid %s.", domain.OneLine(value, 60), name)
		}
		path.WriteString(before)
		path.WriteString(url.PathEscape(value))
		template = after
	}
	return path.String() + template, nil
}

// safeSegment also looks between slashes, because some proxies decode them before resolving dots.
func safeSegment(value string) bool {
	parts := strings.FieldsFunc(value, func(r rune) bool { return r == '/' || r == '\\' })
	for _, part := range parts {
		if part == "." || part == ".." {
			return false
		}
	}
	return len(parts) > 0 && strings.TrimSpace(value) != "" && len(value) <= maxSegmentBytes
}
