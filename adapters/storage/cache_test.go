package storage_test

import (
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// allowedLag is how far the ports let one process trail another.
const allowedLag = time.Second

// hotPath is what an MCP request learns from the store.
type hotPath struct {
	Token, User, Credential domain.Kind
	Tier                    domain.Tier
	Name                    string
	Secret                  domain.Secret
}

func readHotPath(t *testing.T, store *storage.Store, subject string, pair domain.TokenPair) hotPath {
	token, user, credential := got(store.Token(t.Context(), pair.Access.Hash())), got(store.User(t.Context(), subject)), got(store.Vault().Get(t.Context(), subject))
	return hotPath{
		Token: domain.KindOf(token.err), User: domain.KindOf(user.err), Credential: domain.KindOf(credential.err),
		Tier: user.value.Tier, Name: user.value.Name, Secret: credential.value.AccessToken,
	}
}

func TestAChangeHoldsAtOnceHereAndWithinASecondElsewhere(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		here, ctx, event := at.open(t), t.Context(), sampleEvent(domain.EventAdminAction)
		changes := map[string]func(id string) error{
			"revoke":        func(id string) error { return got(here.RevokeGrants(ctx, domain.GrantFilter{Subject: id}, event)).err },
			"delete client": func(id string) error { return here.DeleteClient(ctx, id, event) },
			"delete user":   func(id string) error { return here.DeleteUser(ctx, id, event) },
			"set tier":      func(id string) error { return here.SetTier(ctx, id, domain.TierPremium, event) },
			"sign in again": func(id string) error { return here.SaveUser(ctx, domain.Identity{Subject: id, Name: "Renamed"}, now) },
			"put":           func(id string) error { return here.Vault().Put(ctx, id, sampleCredential()) },
			"delete":        func(id string) error { return here.Vault().Delete(ctx, id) },
			"update": func(id string) error {
				return here.Vault().Update(ctx, id, func(domain.Credential) (domain.Credential, error) { return sampleCredential(), nil })
			},
		}
		elsewhere := at.open(t)
		// One change at a time, so that none can hide behind the invalidation of another.
		for id, change := range changes {
			_, pair := connect(t, here, id, id)
			testkit.Check(t, here.Vault().Put(ctx, id, sampleCredential()))
			time.Sleep(allowedLag / 5) // the other process would take the set-up for the change
			before := readHotPath(t, here, id, pair)
			wantEqual(t, readHotPath(t, elsewhere, id, pair), before)

			testkit.Check(t, change(id))
			after := readHotPath(t, here, id, pair)
			if after == before {
				t.Errorf("%s: this process still has %+v", id, before)
			}
			time.Sleep(allowedLag / 2) // the rest is the margin for a slow database
			if have := readHotPath(t, elsewhere, id, pair); have != after {
				t.Errorf("%s: the other process has %+v, want %+v", id, have, after)
			}
		}
	})
}

func TestAProcessThatMissedSweptChangesDropsItsCache(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		here, idle, ctx := at.open(t), at.open(t), t.Context()
		grant, pair := connect(t, here, "ann", "editor")
		got(idle.Token(ctx, pair.Access.Hash())).ok(t)
		got(here.RevokeGrants(ctx, domain.GrantFilter{ID: grant.ID}, sampleEvent(domain.EventTokenRevoked))).is(t, 1)
		testkit.Check(t, here.Sweep(ctx, now.Add(day), 0))
		time.Sleep(allowedLag)
		got(idle.Token(ctx, pair.Access.Hash())).fails(t, domain.ErrNotFound)
	})
}

func TestTheCacheServesOnlyWhileItCanLearnOfChanges(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		_, pair := connect(t, store, "ann", "editor")
		token := got(store.Token(ctx, pair.Access.Hash())).ok(t)
		at.exec(t, `DELETE FROM tokens`) // unannounced, so only the cache can answer from here on
		got(store.Token(ctx, token.Hash)).is(t, token)

		at.exec(t, `ALTER TABLE deployment RENAME TO unreachable`)
		time.Sleep(allowedLag)
		got(store.Token(ctx, token.Hash)).fails(t, domain.ErrUnavailable)
		at.exec(t, `ALTER TABLE unreachable RENAME TO deployment`)
		got(store.Token(ctx, token.Hash)).is(t, token)
	})
}

func TestReadsThatRaceARevocationDoNotCacheTheToken(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		for range 20 {
			grant, pair := connect(t, store, "ann", "editor")
			together(rivals, func(i int) error {
				if i == 0 {
					return got(store.RevokeGrants(ctx, domain.GrantFilter{ID: grant.ID}, sampleEvent(domain.EventTokenRevoked))).err
				}
				return got(store.Token(ctx, pair.Access.Hash())).err
			})
			got(store.Token(ctx, pair.Access.Hash())).fails(t, domain.ErrNotFound)
		}
	})
}
