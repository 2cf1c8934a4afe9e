package storage_test

import (
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestACodeLeadsToItsGrant(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		grant, code := approve(t, store, "ann", "editor")
		testkit.Check(t, store.SaveUser(ctx, domain.Identity{Subject: "ann", Name: "Signed in elsewhere"}, now))

		got(store.Token(ctx, code.Hash)).is(t, domain.GrantedToken{Token: code, Grant: grant})
		got(store.Token(ctx, domain.NewSecret().Hash())).fails(t, domain.ErrNotFound)
	})
}

func TestAGrantNeedsItsUserAndItsClient(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		testkit.Check(t, store.SaveUser(ctx, sampleIdentity("ann"), now))
		testkit.Check(t, store.SaveClient(ctx, sampleClient(t, "editor", domain.ClientRegistered)))
		for subject, clientID := range map[string]string{"ann": "gone", "gone": "editor"} {
			grant, code := sampleGrant(subject, clientID)
			wantKind(t, store.CreateGrant(ctx, grant, code, sampleEvent(domain.EventAuthSuccess)), domain.ErrNotFound)
			got(store.Token(ctx, code.Hash)).fails(t, domain.ErrNotFound)
		}
		wantEqual(t, eventsOf(t, store, domain.EventAuthSuccess), nil)
		wantEqual(t, got(store.Client(ctx, "editor")).ok(t).UsedAt, time.Time{})
	})
}

func TestGrantsListsTheLiveOnesThatMatch(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		approve(t, store, "ann", "unredeemed")
		editor, _ := connect(t, store, "ann", "editor")
		session := func(subject string, age, life time.Duration) domain.Grant {
			grant, token := sampleGrant(subject, domain.SessionClientID)
			grant.CreatedAt, grant.ExpiresAt = now.Add(-age), now.Add(life-age)
			token.Kind, token.Generation = domain.TokenAccess, 1
			testkit.Check(t, store.SaveUser(ctx, grant.Identity, now))
			testkit.Check(t, store.CreateGrant(ctx, grant, token))
			return grant
		}
		session("ann", 2*day, day)
		ann, bob := session("ann", time.Minute, day), session("bob", time.Hour, day)

		for filter, want := range map[domain.GrantFilter][]domain.Grant{
			{}:                                   {bob, ann, editor},
			{Subject: "ann"}:                     {ann, editor},
			{ClientID: domain.SessionClientID}:   {bob, ann},
			{ID: editor.ID}:                      {editor},
			{ID: editor.ID, Subject: "bob"}:      nil,
			{Subject: "bob", ClientID: "editor"}: nil,
		} {
			got(store.Grants(ctx, filter)).is(t, want)
		}
	})
}

func TestExtendingAGrantAddsAToken(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		grant, pair := connect(t, store, "ann", "editor")
		token := domain.Token{Hash: domain.NewSecret().Hash(), Kind: domain.TokenAccess, Generation: 1, ExpiresAt: now.Add(100 * day)}
		refreshed := sampleEvent(domain.EventTokenRefreshed).At(now.Add(time.Minute))
		wantKind(t, store.ExtendGrant(ctx, "gone", token, refreshed), domain.ErrNotFound)
		testkit.Check(t, store.ExtendGrant(ctx, grant.ID, token, refreshed))

		grant.ExpiresAt, grant.LastUsedAt = token.ExpiresAt, refreshed.Time
		got(store.Token(ctx, token.Hash)).is(t, domain.GrantedToken{Token: token, Grant: grant})
		got(store.Token(ctx, pair.Access.Hash())).ok(t)
		wantEqual(t, eventsOf(t, store, refreshed.Type), []domain.Event{refreshed})
	})
}

func TestRevokingEndsEveryTokenOfTheMatchingGrants(t *testing.T) {
	onBoth(t, func(t *testing.T, at site) {
		store, ctx := at.open(t), t.Context()
		ended, pair := connect(t, store, "ann", "editor")
		kept, _ := connect(t, store, "bob", "editor")
		revoked := sampleEvent(domain.EventTokenRevoked)
		got(store.RevokeGrants(ctx, domain.GrantFilter{}, revoked)).fails(t, domain.ErrInternal)
		got(store.RevokeGrants(ctx, domain.GrantFilter{ID: kept.ID, Subject: "ann"}, revoked)).is(t, 0)
		got(store.RevokeGrants(ctx, domain.GrantFilter{Subject: "ann"}, revoked)).is(t, 1)

		got(store.Token(ctx, pair.Access.Hash())).fails(t, domain.ErrNotFound)
		got(store.Token(ctx, pair.Refresh.Hash())).fails(t, domain.ErrNotFound)
		got(store.CurrentPair(ctx, ended.ID)).fails(t, domain.ErrNotFound)
		wantKind(t, store.IssuePair(ctx, ended.ID, samplePair(2), grace, sampleEvent(domain.EventTokenRefreshed)), domain.ErrConflict)
		got(store.Grants(ctx, domain.GrantFilter{})).is(t, []domain.Grant{kept})
		revoked.UserID, revoked.ClientID, revoked.Details = "ann", "editor", domain.EventDetails{GrantID: ended.ID, ClientName: ended.ClientName}
		wantEqual(t, eventsOf(t, store, revoked.Type), []domain.Event{revoked})
	})
}
