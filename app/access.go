package app

import (
	"context"
	"errors"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Access turns one of our own bearer tokens into a caller.
type Access struct {
	tokens      *Tokens
	credentials *Credentials
	grants      ports.GrantStore
	users       ports.UserStore
	signer      ports.SessionSigner
	guard       *Guard
}

// NewAccess returns the use case.
func NewAccess(tokens *Tokens, credentials *Credentials, grants ports.GrantStore, users ports.UserStore, signer ports.SessionSigner, guard *Guard) *Access {
	return &Access{tokens: tokens, credentials: credentials, grants: grants, users: users, signer: signer, guard: guard}
}

// Authenticate accepts an OAuth access token or a session token. A bad one fails with
// [domain.ErrUnauthenticated], [domain.ErrMalformed], [domain.ErrExpired] or [domain.ErrCredentialDead].
func (a *Access) Authenticate(ctx context.Context, peer domain.Peer, token domain.Secret) (domain.Caller, error) {
	found, err := a.tokens.Find(ctx, domain.TokenAccess, token.Hash())
	if found.Hash == "" && errors.Is(err, domain.ErrUnauthenticated) {
		// A session token that is not in the store can still say why.
		if why := a.signer.Verify(token); why != nil {
			err = why
		}
	}
	var caller domain.Caller
	if err == nil {
		caller, err = a.caller(ctx, peer, found.Grant)
	}
	if err != nil {
		return domain.Caller{}, a.guard.Refuse(ctx, found.Grant.Event(domain.EventTokenRejected, peer), domain.StepBearer, err)
	}
	return caller, nil
}

func (a *Access) caller(ctx context.Context, peer domain.Peer, grant domain.Grant) (domain.Caller, error) {
	user, err := a.users.User(ctx, grant.Identity.Subject)
	if errors.Is(err, domain.ErrNotFound) {
		return domain.Caller{}, errGrantEnded()
	} else if err != nil {
		return domain.Caller{}, err
	}
	credential, err := a.credentials.current(ctx, user.Subject)
	return domain.Caller{
		Identity: grant.Identity, Credential: credential, ClientID: grant.ClientID,
		GrantID: grant.ID, Scope: grant.Scope, Tier: user.Tier, Peer: peer,
	}, err
}

// Ended reports whether the grant behind a long-lived stream is certainly over.
// The token that opened the stream may expire meanwhile; each message brings its own.
func (a *Access) Ended(ctx context.Context, caller domain.Caller, _ domain.Secret) bool {
	grants, err := a.grants.Grants(ctx, domain.GrantFilter{ID: caller.GrantID})
	return err == nil && len(grants) == 0
}
