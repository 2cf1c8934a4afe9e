package oauth

import (
	"context"

	"github.com/gatehouse/gatehouse/domain"
)

// exchange is what is known so far about one request. It travels
// in the context, since that is all that fosite hands back to its hooks.
type exchange struct {
	peer   domain.Peer
	client domain.Client
	// lookup finds the presented code or token. found and lookupErr are its last answer.
	lookup    func(context.Context, domain.TokenKind, domain.Hash) (domain.GrantedToken, error)
	found     domain.GrantedToken
	lookupErr error
	// revokeErr is why the grant could not be ended. fosite's own error leaves out the cause.
	revokeErr error
	// redirectURI is the one that an authorization request may use.
	redirectURI string
	// failure and step describe the audit event for a refusal.
	failure domain.EventType
	step    domain.Step
}

type exchangeKey struct{}

func (x *exchange) attach(ctx context.Context) context.Context {
	return context.WithValue(ctx, exchangeKey{}, x)
}

func exchangeOf(ctx context.Context) *exchange { return ctx.Value(exchangeKey{}).(*exchange) }

// find looks a token up once, however often fosite asks. An outage sticks,
// so that a later miss under another kind is not taken for "no such token".
func (x *exchange) find(ctx context.Context, kind domain.TokenKind, hash domain.Hash) (domain.GrantedToken, error) {
	if known := x.found.Kind == kind && x.found.Hash == hash; !known && !domain.KindOf(x.lookupErr).Outage() {
		x.found, x.lookupErr = x.lookup(ctx, kind, hash)
	}
	return x.found, x.lookupErr
}

func (x *exchange) event() domain.Event {
	event := x.found.Grant.Event(x.failure, x.peer)
	event.ClientID, event.Details.ClientName = domain.OneLine(x.client.ID, 200), x.client.Name
	return event
}
