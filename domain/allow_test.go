package domain_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

func TestAllowRules(t *testing.T) {
	verified := func(email string) domain.Identity { return domain.Identity{Email: email, EmailVerified: true} }
	member := domain.Identity{Workspaces: []domain.Workspace{{ID: "1"}, {ID: "org_A"}}}
	for _, c := range []struct {
		rule     string
		identity domain.Identity
		want     bool
	}{
		{"*", domain.Identity{}, true},
		{" Kim@Example.com ", verified("kim@example.COM"), true},
		{"kim@example.com", domain.Identity{Email: "kim@example.com"}, false},
		{"kim@example.com", verified("\u212aim@example.com"), false},
		{"kim@example.com", verified("akim@example.com"), false},
		{"@example.com", verified("kim@example.com"), true},
		{"@example.com", domain.Identity{Email: "kim@example.com"}, false},
		{"@example.com", verified("kim@sub.example.com"), false},
		{"@example.com", verified("kim@example.com.test"), false},
		{"@example.com", verified("kim@other.test@example.com"), false},
		{"Workspace:org_A", member, true},
		{"workspace:org_a", member, false},
	} {
		rule, err := domain.ParseAllowRule(c.rule)
		if err != nil {
			t.Fatal(err)
		}
		if err := (domain.AllowList{rule}).Check(c.identity); (err == nil) != c.want {
			t.Errorf("rule %q, identity %+v: got %v", c.rule, c.identity, err)
		}
	}
	for _, text := range []string{"", "example.com", "@", "*@example.com", "workspace:", "Kim <kim@example.com>"} {
		if _, err := domain.ParseAllowRule(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
