package domain

import (
	"slices"
	"strings"
	"time"
)

// Summary puts the details that tell events of one type apart into a line for a person.
func (d EventDetails) Summary() string {
	parts := []string{d.Action, d.Tool, string(d.Step), d.Reason}
	if d.DurationMS > 0 {
		parts = append(parts, "took "+max(time.Duration(d.DurationMS)*time.Millisecond, time.Millisecond).String())
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ": ")
}
