package porttest

import (
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

func TestVaultSuiteCatchesEachFault(t *testing.T) {
	audit(t, func(fault string) []rule {
		vault := &memoryVault{fault: fault, turn: make(chan struct{}, 1)}
		return vaultSuite{vault, []ports.TokenVault{vault}}.rules()
	}, []fault{
		{"invents credentials", "a missing credential is not found"},
		{"forgets the scheme", "the latest credential comes back whole"},
		{"folds case", "subjects are kept apart"},
		{"never deletes", "delete removes"},
		{"keeps the zero credential", "update stores its change, and the zero credential removes"},
		{"stores a failed change", "a failed update stores nothing"},
		{"takes no turns", "updates run one at a time"},
		{"overwrites", "a put during an update wins"},
		{"overwrites", "a delete during an update wins"},
		{"takes no turns", "a waiting update ends with its context"},
	})
}

type memoryVault struct {
	fault string
	rows  sync.Map // of *domain.Credential
	turn  chan struct{}
}

func (v *memoryVault) key(subject string) string {
	if v.fault == "folds case" {
		return strings.ToLower(subject)
	}
	return subject
}

func (v *memoryVault) Put(_ context.Context, subject string, credential domain.Credential) error {
	if v.fault == "forgets the scheme" {
		credential.Scheme = ""
	}
	v.rows.Store(v.key(subject), &credential)
	return nil
}

func (v *memoryVault) Get(_ context.Context, subject string) (domain.Credential, error) {
	if row, ok := v.rows.Load(v.key(subject)); ok {
		return *row.(*domain.Credential), nil
	}
	if v.fault == "invents credentials" {
		return domain.Credential{}, nil
	}
	return domain.Credential{}, domain.ErrNotFound
}

func (v *memoryVault) Delete(_ context.Context, subject string) error {
	if v.fault != "never deletes" {
		v.rows.Delete(v.key(subject))
	}
	return nil
}

func (v *memoryVault) Update(ctx context.Context, subject string, change ports.CredentialChange) error {
	if v.fault != "takes no turns" {
		select {
		case v.turn <- struct{}{}:
			defer func() { <-v.turn }()
		case <-ctx.Done():
			return domain.ErrTimeout
		}
	}
	row, ok := v.rows.Load(v.key(subject))
	if !ok {
		return domain.ErrNotFound
	}
	next, err := change(*row.(*domain.Credential))
	switch {
	case err != nil && v.fault != "stores a failed change":
	case v.fault == "overwrites":
		v.rows.Store(v.key(subject), &next)
	case next == domain.Credential{} && v.fault != "keeps the zero credential":
		v.rows.CompareAndDelete(v.key(subject), row)
	default:
		v.rows.CompareAndSwap(v.key(subject), row, &next)
	}
	return err
}
