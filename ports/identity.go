package ports

import (
	"context"
	"encoding/json"
	"net/url"

	"github.com/gatehouse/gatehouse/domain"
)

// IdentityProvider is a vendor that people sign in with. An adapter implements exactly one of
// [RedirectSignIn] and [SecretSignIn], and may add [CredentialRefresher].
type IdentityProvider interface {
	// Describe returns what the pages say about the provider.
	Describe() domain.ProviderInfo
	// Confirm asks the vendor whether the credential still works. It fails with
	// [domain.ErrCredentialDead] only when the vendor says so, never for an outage.
	Confirm(ctx context.Context, credential domain.Credential) error
}

// RedirectSignIn is a provider that signs people in on its own site.
type RedirectSignIn interface {
	IdentityProvider
	// SignInURL returns where to send the browser. The vendor must hand the handshake's
	// state back to our callback as the "state" parameter.
	SignInURL(ctx context.Context, handshake domain.Handshake) (string, error)
	// CompleteSignIn redeems the callback's parameters, whose state has already been checked.
	// It fails with [domain.ErrDeclined] when the person said no, and with [domain.ErrDenied]
	// when the vendor refuses the code or its answer cannot be trusted.
	CompleteSignIn(ctx context.Context, handshake domain.Handshake, callback url.Values) (domain.Identity, domain.Credential, error)
}

// SecretSignIn is a provider whose people paste a key into our page.
type SecretSignIn interface {
	IdentityProvider
	// Prompt describes the key to ask for.
	Prompt() domain.SecretPrompt
	// SignInWithSecret checks the key with the vendor. The key is never empty, and holds only
	// visible ASCII. A key that the vendor refuses fails with [domain.ErrCredentialDead], and the
	// message is shown above the form.
	SignInWithSecret(ctx context.Context, secret domain.Secret) (domain.Identity, domain.Credential, error)
}

// CredentialRefresher is a provider whose credentials can be renewed.
type CredentialRefresher interface {
	// Refresh trades the credential's refresh token for a whole new credential, keeping the old refresh
	// token if the vendor sends none. Calls for one subject never overlap, and the request must not be
	// repeated. It fails with [domain.ErrCredentialDead] when the vendor no longer honours the token.
	Refresh(ctx context.Context, credential domain.Credential) (domain.Credential, error)
}

// ExternalIssuer is an authorization server that issues the clients' tokens in our place.
type ExternalIssuer interface {
	// Issuer returns its issuer identifier.
	Issuer() string
	// Scopes lists what clients should ask it for.
	Scopes() []string
	// Metadata returns its RFC 8414 document.
	Metadata(ctx context.Context) (json.RawMessage, error)
	// Verify checks an access token, and that its audience is this server. It fails with
	// [domain.ErrExpired] for a genuine token past its time, and else with [domain.ErrUnauthenticated].
	Verify(ctx context.Context, token domain.Secret) (domain.ExternalAccess, error)
}
