// Package porttest checks an adapter against its port's contract. Call a suite from a test of your own:
//
//	func TestVault(t *testing.T) { porttest.TokenVault(t, newVault(t)) }
//
// For a provider that has a sandbox, package providertest sets up and runs [IdentityProvider] and [MCPToolset].
package porttest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	// patience is how long one rule may take. It is far more than a sound adapter needs on a busy machine.
	patience = time.Minute
	// rivals is how many goroutines a test of concurrent use starts.
	rivals = 8
)

// errInapplicable is a rule's answer when the adapter or its fixture lacks what the rule is about.
var errInapplicable = errors.New("the rule does not apply")

// rule is one clause of a contract. It returns what the adapter did wrong.
type rule struct {
	name  string
	check func(context.Context) error
}

// run takes the rules one at a time, since some of them disturb the vendor.
func run(t *testing.T, rules []rule) {
	t.Helper()
	for _, r := range rules {
		t.Run(r.name, func(t *testing.T) {
			if err := r.apply(t.Context()); errors.Is(err, errInapplicable) {
				t.Log(err)
			} else if err != nil {
				t.Error(err)
			}
		})
	}
}

func (r rule) apply(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	verdict := make(chan error, 1)
	go func() { verdict <- r.check(ctx) }()
	select {
	case err := <-verdict:
		return err
	case <-ctx.Done():
		return fmt.Errorf("the adapter did not return within %s", patience)
	}
}

// wantKind reports an error that is of none of the kinds.
func wantKind(what string, err error, kinds ...domain.Kind) error {
	if got := domain.KindOf(err); !slices.Contains(kinds, got) {
		return fmt.Errorf("%s: got kind %q (%s); want one of %q", what, string(got), fmt.Sprint(err), kinds)
	}
	return nil
}

// wantOutage reports any answer but one that says to try again later.
func wantOutage(what string, err error) error {
	return wantKind(what+" during an outage", err, domain.ErrUnavailable, domain.ErrTimeout, domain.ErrRateLimited, domain.ErrOutcomeUnknown)
}

// together runs rivals at once, and joins their errors.
func together(do func(i int) error) error {
	var group sync.WaitGroup
	failures := make([]error, rivals)
	for i := range rivals {
		group.Go(func() { failures[i] = do(i) })
	}
	group.Wait()
	return errors.Join(failures...)
}

func ended(ctx context.Context) context.Context {
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	return ctx
}
