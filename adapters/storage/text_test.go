package storage_test

import (
	"crypto/rand"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// noise is text of about the given size that does not compress.
func noise(size int) string {
	var text strings.Builder
	for text.Len() < size {
		text.WriteString(rand.Text())
	}
	return text.String()
}

func TestOddTextIsStoredAndIsAnOrdinaryMiss(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx, long := at.open(t), t.Context(), noise(20_000)
		for text, shown := range map[string]string{
			"nul\x00":                      "nul\uFFFD",
			"latin\xe9":                    "latin\uFFFD",
			`'); DROP TABLE users; -- $1?`: `'); DROP TABLE users; -- $1?`,
			`\u0000 \x00 日本語 🙂`:            `\u0000 \x00 日本語 🙂`,
			long:                           long,
		} {
			client := sampleClient(t, unique("client"), domain.ClientRegistered)
			grant, code := sampleGrant("ann", client.ID)
			event, signIn := sampleEvent(domain.EventAuthSuccess), sampleSignIn()
			client.Name, client.KeySet, grant.ClientName, grant.Identity.Name, grant.Resource, grant.Scope = text, text, text, text, text, domain.Scope(text)
			event.UserID, event.ClientID, event.UserAgent, event.Details.Reason = text, text, text, text
			signIn.Authorization.State = text
			testkit.Check(t, store.SaveClient(ctx, client))
			testkit.Check(t, store.SaveUser(ctx, grant.Identity, now))
			testkit.Check(t, store.CreateGrant(ctx, grant, code, event))
			testkit.Check(t, store.SaveSignIn(ctx, signIn))
			testkit.Check(t, store.SpendAssertion(ctx, client.ID, text, now))
			store.Record(event)

			wantEqual(t, got(store.Client(ctx, client.ID)).ok(t).Name, shown)
			wantEqual(t, got(store.Token(ctx, code.Hash)).ok(t).Grant.ClientName, shown)
			wantEqual(t, len(got(store.Events(ctx, domain.EventFilter{UserID: text})).ok(t)), 2)
			got(store.SignIn(ctx, signIn.ID)).is(t, signIn) // a client's state comes back byte for byte

			got(store.Client(ctx, text)).fails(t, domain.ErrNotFound)
			got(store.User(ctx, text)).fails(t, domain.ErrNotFound)
			got(store.Token(ctx, domain.Hash(text))).fails(t, domain.ErrNotFound)
			got(store.Vault().Get(ctx, text)).fails(t, domain.ErrNotFound)
			got(store.RevokeGrants(ctx, domain.GrantFilter{ID: text}, event)).is(t, 0)
		}
	})
}

// Were such ids repaired like other text, two people could come to share one.
func TestAnIDThatWouldNotBeKeptExactlyIsRefused(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		for _, id := range []string{"", "ann\x00", "ann\xff", "ann\uFFFD", noise(3000)} {
			wantKind(t, store.SaveUser(ctx, sampleIdentity(id), now), domain.ErrInvalid)
			wantKind(t, store.Vault().Put(ctx, id, sampleCredential()), domain.ErrInvalid)
			wantKind(t, store.SaveClient(ctx, sampleClient(t, id, domain.ClientOperator)), domain.ErrInvalid)
		}
		longest := noise(2048)[:2048]
		connect(t, store, longest, longest)
		testkit.Check(t, store.Vault().Put(ctx, longest, sampleCredential()))
	})
}
