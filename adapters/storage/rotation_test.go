package storage_test

import (
	"context"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func quietly(int, int) {}

func TestReencryptionResumesAndLosesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		old, fresh, ctx, finished := storage.GenerateKey(), storage.GenerateKey(), t.Context(), sampleEvent(domain.EventAdminAction)
		store, signIn := at.withKeys(old).open(t), sampleSignIn()
		grant, pair := connect(t, store, "ann", "editor")
		signing := got(store.Secret(ctx, "signing")).ok(t)
		testkit.Check(t, store.SaveSignIn(ctx, signIn))
		credentials := make([]domain.Credential, 250)
		for i := range credentials {
			credentials[i] = sampleCredential()
			testkit.Check(t, store.Vault().Put(ctx, strconv.Itoa(i), credentials[i]))
		}

		store = at.withKeys(fresh, old).open(t)
		interrupted, interrupt := context.WithCancel(ctx)
		defer interrupt()
		var left int
		wantKind(t, store.Reencrypt(interrupted, finished, func(done, total int) {
			if left = total - done; done > 100 {
				interrupt()
			}
		}), domain.ErrUnavailable)
		at.withKeys(fresh).wantRefused(t, "wrong key", "keys reencrypt")
		var reports [][2]int
		testkit.Check(t, store.Reencrypt(ctx, finished, func(done, total int) { reports = append(reports, [2]int{done, total}) }))
		wantEqual(t, reports, [][2]int{{0, left}, {left, left}})

		store = at.withKeys(fresh).open(t)
		for i, credential := range credentials {
			got(store.Vault().Get(ctx, strconv.Itoa(i))).is(t, credential)
		}
		got(store.Secret(ctx, "signing")).is(t, signing)
		got(store.SignIn(ctx, signIn.ID)).is(t, signIn)
		got(store.CurrentPair(ctx, grant.ID)).is(t, pair)
		wantEqual(t, eventsOf(t, store, finished.Type), []domain.Event{finished})
	})
}

func TestKeysRotateUnderARunningServerInTheMiddleOfARefresh(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		old, fresh, ctx := storage.GenerateKey(), storage.GenerateKey(), t.Context()
		var keyFile atomic.Value
		keyFile.Store(old)
		at.Keys = func() (storage.Keys, error) { return storage.ParseKeys(keyFile.Load().(string)) }
		vault, refreshed, untouched := at.open(t).Vault(), sampleCredential(), sampleCredential()
		testkit.Check(t, vault.Put(ctx, "bob", untouched))
		keyFile.Store("half saved")
		testkit.Check(t, vault.Put(ctx, "ann", sampleCredential()))

		testkit.Check(t, vault.Update(ctx, "ann", func(domain.Credential) (domain.Credential, error) {
			keyFile.Store(fresh + "," + old)
			testkit.Check(t, at.open(t).Reencrypt(ctx, sampleEvent(domain.EventAdminAction), quietly))
			keyFile.Store(fresh)
			got(vault.Get(ctx, "bob")).is(t, untouched)
			return refreshed, nil
		}))
		got(at.withKeys(fresh).open(t).Vault().Get(ctx, "ann")).is(t, refreshed)
	})
}

func TestReencryptionDoesNotClaimToHaveFinished(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		old, ctx, finished := storage.GenerateKey(), t.Context(), sampleEvent(domain.EventAdminAction)
		stale := at.withKeys(old).open(t).Vault()
		testkit.Check(t, stale.Put(ctx, "ann", sampleCredential()))
		testkit.Check(t, stale.Put(ctx, "damaged", sampleCredential()))
		at.exec(t, `UPDATE credentials SET sealed = $1 WHERE subject = 'damaged'`, []byte("rubbish"))

		store := at.withKeys(storage.GenerateKey(), old).open(t)
		err := store.Reencrypt(ctx, finished, func(int, int) { testkit.Check(t, stale.Put(ctx, "ann", sampleCredential())) })
		wantMessage(t, err, "2 values are still sealed with another key")
		wantEqual(t, eventsOf(t, store, finished.Type), nil)
	})
}
