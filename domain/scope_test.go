package domain_test

import (
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

var scopeLists = map[string]domain.Scope{
	"tools:read": domain.ScopeRead, "openid  TOOLS:READ\toffline_access": domain.ScopeRead, "tools:read tools:writes": domain.ScopeRead,
	"tools:write": domain.ScopeWrite, "tools:write,tools:read": domain.ScopeWrite, "tools:read+tools:write": domain.ScopeWrite,
	"": "", "claudeai": "", "tools:": "", "mytools:write": "",
}

func TestParseScope(t *testing.T) {
	for list, want := range scopeLists {
		if got, ok := domain.ParseScope(list); got != want || ok != (want != "") {
			t.Errorf("%q: got %q, %v; want %q", list, got, ok, want)
		}
	}
}

func FuzzParseScope(f *testing.F) {
	for list := range scopeLists {
		f.Add(list)
	}
	f.Fuzz(func(t *testing.T, list string) {
		scope, ok := domain.ParseScope(list)
		if scope.Within(domain.ScopeRead).CanWrite() {
			t.Fatalf("%q can write on a read-only server", list)
		}
		if !ok {
			return
		}
		if !strings.Contains(strings.ToLower(list), string(scope)) {
			t.Fatalf("%q gives %s, which it never names", list, scope)
		}
		if again, _ := domain.ParseScope(scope.List()); again != scope {
			t.Fatalf("%s is written %q, which reads as %s", scope, scope.List(), again)
		}
	})
}
