package porttest

import (
	"errors"
	"slices"
	"testing"
)

// fault is one way to break an adapter, and the rule that must catch it.
type fault struct{ name, caughtBy string }

// audit shows that the sound adapter, whose fault is "", passes; that each
// fault is caught by its rule; and that no rule is without a fault to catch.
func audit(t *testing.T, rulesWith func(fault string) []rule, faults []fault) {
	t.Helper()
	run(t, rulesWith(""))
	for _, r := range rulesWith("") {
		if !slices.ContainsFunc(faults, func(f fault) bool { return f.caughtBy == r.name }) {
			t.Errorf("nothing shows that %q can fail", r.name)
		}
	}
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			rules := rulesWith(f.name)
			i := slices.IndexFunc(rules, func(r rule) bool { return r.name == f.caughtBy })
			if err := rules[i].apply(t.Context()); err == nil || errors.Is(err, errInapplicable) {
				t.Errorf("%q passed the broken adapter", f.caughtBy)
			}
		})
	}
}
