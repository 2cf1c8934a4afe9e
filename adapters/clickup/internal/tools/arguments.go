package tools

import (
	"cmp"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

const defaultLimit = 25

// paging holds the arguments of every list.
type paging struct {
	Limit  int    `json:"limit,omitempty" min:"1" max:"100"`
	Cursor string `json:"cursor,omitempty" jsonschema:"The last next_cursor; keep the other arguments."`
}

func (p paging) limit() int { return cmp.Or(p.Limit, defaultLimit) }

// inWorkspace is the argument that [session.workspace] resolves.
type inWorkspace struct {
	Workspace string `json:"workspace_id,omitempty" jsonschema:"Id or name. Needed only if there are several."`
}

func blank(text string) bool { return strings.TrimSpace(text) == "" }

func invalid(format string, args ...any) error { return domain.ErrInvalid.Withf(format, args...) }

// each converts every item of a slice.
func each[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, 0, len(items))
	for _, item := range items {
		converted = append(converted, convert(item))
	}
	return converted
}

// tryEach is [each] for a conversion that can fail. It stops at the first failure.
func tryEach[T, U any](items []T, convert func(T) (U, error)) (converted []U, _ error) {
	for _, item := range items {
		one, err := convert(item)
		if err != nil {
			return nil, err
		}
		converted = append(converted, one)
	}
	return converted, nil
}
