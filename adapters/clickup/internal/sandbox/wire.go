package sandbox

import (
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"time"
)

// object is a JSON object in a reply.
type object = map[string]any

// reply is an answer with a status of its own. A nil body is left empty.
type reply struct {
	status int
	body   any
}

type problem struct {
	Err  string `json:"err"`
	Code string `json:"ECODE"`
}

func invalid(message string) reply {
	return reply{http.StatusBadRequest, problem{message, "INPUT_005"}}
}

// noAccess is ClickUp's answer to an id that does not exist, as well as to one in another workspace.
var noAccess = reply{http.StatusUnauthorized, problem{"Team not authorized", "OAUTH_027"}}

// decode reports whether the body is JSON with exactly the types that target has.
func (c *call) decode(target any) bool { return json.Unmarshal(c.body, target) == nil }

func (c *call) param(name string) string { return c.URL.Query().Get(name) }

func (c *call) flag(name string) bool { return c.param(name) == "true" }

func now() int64 { return time.Now().UnixMilli() }

// digits writes a number as v2 mostly does: as a string, and null for none.
func digits(n int64) any {
	if n == 0 {
		return nil
	}
	return strconv.FormatInt(n, 10)
}

func orNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}

// each renders a list, as an array even when it is empty.
func each[T, R any](items []T, render func(T) R) []R {
	rendered := make([]R, len(items))
	for i, item := range items {
		rendered[i] = render(item)
	}
	return rendered
}

func where[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func first[T any](items []*T, match func(*T) bool) *T {
	if i := slices.IndexFunc(items, match); i >= 0 {
		return items[i]
	}
	return nil
}
