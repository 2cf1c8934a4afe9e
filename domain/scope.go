package domain

import (
	"strings"
	"unicode"
)

// Scope is how much of a provider's toolset a grant reaches.
type Scope string

// The scopes. Writing implies reading.
const (
	ScopeRead  Scope = "tools:read"
	ScopeWrite Scope = "tools:write"
)

// ParseScope returns the widest of our scopes in a list separated by spaces or commas.
// Other names are ignored; ok is false when none of ours is there.
func ParseScope(list string) (scope Scope, ok bool) {
	for name := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || r == '+' || unicode.IsSpace(r) }) {
		switch Scope(strings.ToLower(name)) {
		case ScopeWrite:
			return ScopeWrite, true
		case ScopeRead:
			scope, ok = ScopeRead, true
		}
	}
	return scope, ok
}

// CanWrite reports whether the scope reaches write tools.
func (s Scope) CanWrite() bool { return s == ScopeWrite }

// Within returns the narrower of s and limit.
func (s Scope) Within(limit Scope) Scope {
	if s.CanWrite() && limit.CanWrite() {
		return ScopeWrite
	}
	return ScopeRead
}

// Names lists the scope and those it implies.
func (s Scope) Names() []string {
	if s.CanWrite() {
		return []string{string(ScopeRead), string(ScopeWrite)}
	}
	return []string{string(ScopeRead)}
}

// List returns [Scope.Names] as OAuth writes them.
func (s Scope) List() string { return strings.Join(s.Names(), " ") }
