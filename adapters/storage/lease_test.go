package storage_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func appendMark(current domain.Credential) (domain.Credential, error) {
	current.AccessToken += "+"
	return current, nil
}

func TestRacingUpdatesEachSeeTheLast(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		testkit.Check(t, at.open(t).Vault().Put(t.Context(), "ann", domain.Credential{AccessToken: "token"}))
		outcomes := at.race(t, func(store *storage.Store, _ int) error { return store.Vault().Update(t.Context(), "ann", appendMark) })
		wantEqual(t, outcomes, map[domain.Kind]int{"": rivals})
		wantEqual(t, got(at.open(t).Vault().Get(t.Context(), "ann")).ok(t).AccessToken.Reveal(), "token"+strings.Repeat("+", rivals))
	})
}

func TestADeadProcessHoldsALeaseOnlyUntilItLapses(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		vault := at.open(t).Vault()
		testkit.Check(t, vault.Put(t.Context(), "ann", domain.Credential{AccessToken: "token"}))
		at.exec(t, `UPDATE credentials SET lease = 'dead', lease_until = $1`, now.Add(day).UnixMilli())
		impatient, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		if err := vault.Update(impatient, "ann", appendMark); !domain.KindOf(err).Outage() {
			t.Fatalf("got %v, want a failure that signs nobody out", err)
		}
		at.exec(t, `UPDATE credentials SET lease_until = $1`, time.Now().Add(100*time.Millisecond).UnixMilli())
		testkit.Check(t, vault.Update(t.Context(), "ann", appendMark))
		got(vault.Get(t.Context(), "ann")).is(t, domain.Credential{AccessToken: "token+"})
	})
}

func TestALeaseIsRenewedWhileTheVendorIsSlow(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		vault := at.open(t).Vault()
		testkit.Check(t, vault.Put(t.Context(), "ann", sampleCredential()))
		testkit.Check(t, vault.Update(t.Context(), "ann", func(current domain.Credential) (domain.Credential, error) {
			at.exec(t, `UPDATE credentials SET lease_until = 1`)
			eventually(t, func() bool { return at.count(t, "credentials WHERE lease_until > 1") == 1 })
			return current, nil
		}))
		wantEqual(t, at.count(t, "credentials WHERE lease_until = 0"), 1)
	})
}

func TestARefreshedCredentialOutlastsItsCallerAndABriefOutage(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		vault, next := at.open(t).Vault(), sampleCredential()
		testkit.Check(t, vault.Put(t.Context(), "ann", sampleCredential()))
		ctx, hangUp := context.WithCancel(t.Context())
		refreshing, broken, stored := make(chan struct{}), make(chan struct{}), make(chan error)
		go func() {
			stored <- vault.Update(ctx, "ann", func(domain.Credential) (domain.Credential, error) {
				close(refreshing)
				<-broken
				return next, nil
			})
		}()
		<-refreshing
		hangUp()
		at.exec(t, `ALTER TABLE changes RENAME TO unreachable`)
		close(broken)
		time.Sleep(100 * time.Millisecond)
		at.exec(t, `ALTER TABLE unreachable RENAME TO changes`)
		testkit.Check(t, <-stored)
		got(vault.Get(t.Context(), "ann")).is(t, next)
	})
}
