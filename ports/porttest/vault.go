package porttest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// TokenVault checks a vault, using subjects of its own. If several processes can share the vault, pass more
// handles on the same storage as replicas. The suite cannot see the storage, so test encryption at rest yourself.
func TokenVault(t *testing.T, vault ports.TokenVault, replicas ...ports.TokenVault) {
	t.Helper()
	run(t, vaultSuite{vault, append(replicas, vault)}.rules())
}

type vaultSuite struct {
	ports.TokenVault
	// handles are the replicas, and then the vault itself.
	handles []ports.TokenVault
}

func (v vaultSuite) rules() []rule {
	return []rule{
		{"a missing credential is not found", v.missing},
		{"the latest credential comes back whole", v.stored(v.roundTrip)},
		{"subjects are kept apart", v.apart},
		{"delete removes", v.stored(v.deletes)},
		{"update stores its change, and the zero credential removes", v.stored(v.updates)},
		{"a failed update stores nothing", v.stored(v.failedUpdate)},
		{"updates run one at a time", v.stored(v.serialUpdates)},
		{"a put during an update wins", v.stored(v.putWins)},
		{"a delete during an update wins", v.stored(v.deleteWins)},
		{"a waiting update ends with its context", v.stored(v.waitEnds)},
	}
}

func newCredential() domain.Credential {
	return domain.Credential{
		AccessToken: domain.NewSecret(), Scheme: "Bearer", RefreshToken: domain.NewSecret(), ExpiresAt: time.Now().Add(time.Hour).Truncate(time.Second),
	}
}

func changeTo(next domain.Credential) ports.CredentialChange {
	return func(domain.Credential) (domain.Credential, error) { return next, nil }
}

// stored gives a check a new subject that has a credential.
func (v vaultSuite) stored(check func(ctx context.Context, subject string, first domain.Credential) error) func(context.Context) error {
	return func(ctx context.Context) error {
		subject, first := rand.Text(), newCredential()
		if err := v.Put(ctx, subject, first); err != nil {
			return err
		}
		return check(ctx, subject, first)
	}
}

func (v vaultSuite) holds(ctx context.Context, subject string, want domain.Credential) error {
	got, err := v.Get(ctx, subject)
	if err == nil && (!got.Same(want) || got.Scheme != want.Scheme || !got.ExpiresAt.Equal(want.ExpiresAt)) {
		return fmt.Errorf("for %q, got %+v; want %+v (same tokens: %t)", subject, got, want, got.Same(want))
	}
	return err
}

func (v vaultSuite) lacks(ctx context.Context, subject string) error {
	_, err := v.Get(ctx, subject)
	return wantKind("Get", err, domain.ErrNotFound)
}

func (v vaultSuite) missing(ctx context.Context) error {
	subject := rand.Text()
	return errors.Join(wantKind("Update", v.Update(ctx, subject, changeTo(newCredential())), domain.ErrNotFound), v.lacks(ctx, subject), v.Delete(ctx, subject))
}

func (v vaultSuite) roundTrip(ctx context.Context, subject string, first domain.Credential) error {
	bare := domain.Credential{AccessToken: domain.Secret(strings.Repeat(`é"\`, 4000))}
	return errors.Join(v.holds(ctx, subject, first), v.Put(ctx, subject, bare), v.holds(ctx, subject, bare))
}

func (v vaultSuite) apart(ctx context.Context) (err error) {
	prefix, want := rand.Text(), map[string]domain.Credential{}
	for _, name := range []string{"ann", "Ann", "ann ", "ann/..", "a%", "a_n", "änn", "ann' OR ''='"} {
		want[prefix+name] = newCredential()
		err = errors.Join(err, v.Put(ctx, prefix+name, want[prefix+name]))
	}
	for subject, credential := range want {
		err = errors.Join(err, v.holds(ctx, subject, credential), v.Delete(ctx, subject))
	}
	return err
}

func (v vaultSuite) deletes(ctx context.Context, subject string, first domain.Credential) error {
	return errors.Join(v.holds(ctx, subject, first), v.Delete(ctx, subject), v.lacks(ctx, subject))
}

func (v vaultSuite) updates(ctx context.Context, subject string, first domain.Credential) error {
	next := newCredential()
	return errors.Join(
		v.holds(ctx, subject, first),
		v.Update(ctx, subject, changeTo(next)), v.holds(ctx, subject, next),
		v.Update(ctx, subject, changeTo(domain.Credential{})), v.lacks(ctx, subject),
	)
}

func (v vaultSuite) failedUpdate(ctx context.Context, subject string, first domain.Credential) error {
	err := v.Update(ctx, subject, func(domain.Credential) (domain.Credential, error) {
		return newCredential(), domain.ErrDenied.Withf("The vendor said no.")
	})
	return errors.Join(wantKind("Update", err, domain.ErrDenied), v.holds(ctx, subject, first), v.Update(ctx, subject, changeTo(first)))
}

// serialUpdates has each update add a mark. Two that overlap lose one, and one that is repeated shows in the calls.
func (v vaultSuite) serialUpdates(ctx context.Context, subject string, first domain.Credential) error {
	err := together(func(i int) error {
		calls := 0
		err := v.handles[i%len(v.handles)].Update(ctx, subject, func(current domain.Credential) (domain.Credential, error) {
			calls++
			time.Sleep(20 * time.Millisecond) // leaves room for an overlap
			current.AccessToken += "+"
			return current, nil
		})
		if err == nil && calls != 1 {
			return fmt.Errorf("one update called its change %d times", calls)
		}
		return err
	})
	// Get may lag a replica, so the count is read through Update.
	return errors.Join(err, v.Update(ctx, subject, func(last domain.Credential) (domain.Credential, error) {
		if kept := len(last.AccessToken) - len(first.AccessToken); kept != rivals {
			return last, fmt.Errorf("of %d updates, %d were kept", rivals, kept)
		}
		return last, nil
	}))
}

// during runs a step in the middle of an update.
func (v vaultSuite) during(ctx context.Context, subject string, step func(other ports.TokenVault) error) error {
	return v.Update(ctx, subject, func(domain.Credential) (domain.Credential, error) { return newCredential(), step(v.handles[0]) })
}

func (v vaultSuite) putWins(ctx context.Context, subject string, _ domain.Credential) error {
	signedInAgain := newCredential()
	err := v.during(ctx, subject, func(other ports.TokenVault) error { return other.Put(ctx, subject, signedInAgain) })
	return errors.Join(err, v.holds(ctx, subject, signedInAgain))
}

func (v vaultSuite) deleteWins(ctx context.Context, subject string, _ domain.Credential) error {
	err := v.during(ctx, subject, func(other ports.TokenVault) error { return other.Delete(ctx, subject) })
	return errors.Join(err, v.lacks(ctx, subject))
}

func (v vaultSuite) waitEnds(ctx context.Context, subject string, _ domain.Credential) error {
	return v.during(ctx, subject, func(other ports.TokenVault) error {
		brief, cancel := context.WithTimeout(ctx, 50*time.Millisecond)
		defer cancel()
		return wantKind("a second Update", other.Update(brief, subject, changeTo(newCredential())), domain.ErrTimeout, domain.ErrUnavailable)
	})
}
