package api

import (
	"net/url"
	"regexp"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// route is a path template, the values that fill it, and a query.
type route struct {
	template string
	values   []string
	query    url.Values
}

func at(template string, values ...ID) route {
	r := route{template: template}
	for _, value := range values {
		r.values = append(r.values, string(value))
	}
	return r
}

func (r route) with(query url.Values) route {
	r.query = query
	return r
}

var (
	placeholder = regexp.MustCompile(`\{(\w+)\}`)
	// numeric lists the ids that are always numbers. Holding them to that keeps an id such as
	// "tags" or "current" from naming another endpoint.
	numeric = map[string]bool{"workspace_id": true, "space_id": true, "folder_id": true, "list_id": true, "comment_id": true, "entry_id": true}
	idShape = regexp.MustCompile(`^[\w-]{1,128}$`)
)

// path checks each id's shape. Other values, such as a tag's name, are only escaped.
func (r route) path() (string, error) {
	for i, match := range placeholder.FindAllStringSubmatch(r.template, len(r.values)) {
		name, value := match[1], r.values[i]
		if numeric[name] && !ID(value).Numeric() || strings.HasSuffix(name, "_id") && !idShape.MatchString(value) {
			return "", domain.ErrInvalid.Withf("%q is not a valid %s. Pass an id exactly as a tool gave it.", domain.OneLine(value, 60), name)
		}
	}
	return upstream.Path(r.template, r.values...)
}
