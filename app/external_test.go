package app_test

import (
	"errors"
	"testing"

	"github.com/golang/mock/gomock"

	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports/mocks"
)

const externalToken = domain.Secret("token")

// externalRig is the use case for a server that allows example.com. It is also the audit log.
type externalRig struct {
	access *app.ExternalAccess
	issuer *mocks.MockExternalIssuerMockRecorder
	users  *mocks.MockUserStoreMockRecorder
	events []domain.Event
}

func (r *externalRig) Record(event domain.Event) { r.events = append(r.events, event) }

func newExternalRig(t *testing.T) *externalRig {
	rule, err := domain.ParseAllowRule("@example.com")
	if err != nil {
		t.Fatal(err)
	}
	policy := app.Policy{Allow: domain.AllowList{rule}}
	control := gomock.NewController(t)
	issuer, users := mocks.NewMockExternalIssuer(control), mocks.NewMockUserStore(control)
	r := &externalRig{issuer: issuer.EXPECT(), users: users.EXPECT()}
	r.access = app.NewExternalAccess(policy, issuer, users, app.NewGuard(policy, nil, nil, r))
	return r
}

func externalAccessOf(email string) domain.ExternalAccess {
	return domain.ExternalAccess{Identity: domain.Identity{Subject: "alice", Email: email, EmailVerified: true}, ClientID: "client", Scope: domain.ScopeWrite}
}

func TestExternalAccessKeepsTheUserCurrent(t *testing.T) {
	access := externalAccessOf("alice@example.com")
	for name, c := range map[string]struct {
		stored domain.User
		lookup error
		saves  int
		tier   domain.Tier
	}{
		"first sight":   {lookup: domain.ErrNotFound, saves: 1, tier: domain.TierFree},
		"known":         {stored: domain.User{Identity: access.Identity, Tier: domain.TierPremium}, tier: domain.TierPremium},
		"a new address": {stored: domain.User{Tier: domain.TierPremium}, saves: 1, tier: domain.TierPremium},
	} {
		t.Run(name, func(t *testing.T) {
			r := newExternalRig(t)
			r.issuer.Verify(gomock.Any(), externalToken).Return(access, nil)
			r.users.User(gomock.Any(), "alice").Return(c.stored, c.lookup)
			r.users.SaveUser(gomock.Any(), access.Identity, gomock.Any()).Times(c.saves)
			caller, err := r.access.Authenticate(t.Context(), domain.Peer{}, externalToken)
			if err != nil || caller.Tier != c.tier || caller.Subject != "alice" || caller.ClientID != "client" || !caller.Scope.CanWrite() {
				t.Errorf("got %+v, %v", caller, err)
			}
		})
	}
}

func TestExternalAccessTellsRefusalsFromOutages(t *testing.T) {
	partial := externalAccessOf("")
	partial.Partial = true
	for name, c := range map[string]struct {
		access        domain.ExternalAccess
		verify, store error
		want          domain.Kind
	}{
		"a bad token":             {verify: domain.ErrUnauthenticated, want: domain.ErrUnauthenticated},
		"the issuer is down":      {verify: domain.ErrTimeout, want: domain.ErrTimeout},
		"not allowed":             {access: externalAccessOf("alice@example.org"), want: domain.ErrUnauthenticated},
		"not recognised just now": {access: partial, want: domain.ErrUnavailable},
		"the store is down":       {access: externalAccessOf("alice@example.com"), store: domain.ErrUnavailable, want: domain.ErrUnavailable},
	} {
		t.Run(name, func(t *testing.T) {
			r := newExternalRig(t)
			r.issuer.Verify(gomock.Any(), externalToken).Return(c.access, c.verify)
			if c.store != nil {
				r.users.User(gomock.Any(), "alice").Return(domain.User{}, c.store)
			}
			caller, err := r.access.Authenticate(t.Context(), domain.Peer{}, externalToken)
			if !errors.Is(err, c.want) || caller.Subject != "" {
				t.Errorf("got %+v, %v; want nobody, and %s", caller, err, c.want)
			}
			if len(r.events) != 1 || r.events[0].Type != domain.EventTokenRejected || r.events[0].UserID != c.access.Identity.Subject {
				t.Errorf("the audit log has %+v", r.events)
			}
		})
	}
}

func TestExternalStreamEndsOnlyWithItsToken(t *testing.T) {
	r := newExternalRig(t)
	for failure, want := range map[error]bool{nil: false, domain.ErrUnavailable: false, domain.ErrExpired: true, domain.ErrUnauthenticated: true} {
		r.issuer.Verify(gomock.Any(), externalToken).Return(domain.ExternalAccess{}, failure)
		if got := r.access.Ended(t.Context(), domain.Caller{}, externalToken); got != want {
			t.Errorf("after %v: got %t", failure, got)
		}
	}
}
