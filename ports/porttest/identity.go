package porttest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// IdentityFixture is a provider, and a stand-in for its vendor.
type IdentityFixture struct {
	Provider ports.IdentityProvider
	// People have accounts at the vendor. Give two or more, so that the suite can tell them apart.
	People []Person
	// Outage makes the vendor fail every request until end is called. If nil, that rule is left out.
	Outage func() (end func())
}

// Person is how one account signs in. Set the field that suits the provider.
type Person struct {
	// Secret is the key that they paste.
	Secret domain.Secret
	// Approve visits the vendor's sign-in page as them, and returns the query that it sends to the callback.
	Approve func(ctx context.Context, signInURL string) (url.Values, error)
}

// SignIn takes the person through whichever kind of sign-in the provider has.
func (p Person) SignIn(ctx context.Context, provider ports.IdentityProvider) (domain.Identity, domain.Credential, error) {
	finish, err := p.begin(ctx, provider)
	if err != nil {
		return domain.Identity{}, domain.Credential{}, err
	}
	return finish(ctx)
}

// lastStep is the call to the adapter that ends a sign-in.
type lastStep func(context.Context) (domain.Identity, domain.Credential, error)

func (p Person) begin(ctx context.Context, provider ports.IdentityProvider) (lastStep, error) {
	switch provider := provider.(type) {
	case ports.SecretSignIn:
		return func(ctx context.Context) (domain.Identity, domain.Credential, error) {
			return provider.SignInWithSecret(ctx, p.Secret)
		}, nil
	case ports.RedirectSignIn:
		handshake, callback, err := p.visit(ctx, provider)
		return func(ctx context.Context) (domain.Identity, domain.Credential, error) {
			return provider.CompleteSignIn(ctx, handshake, callback)
		}, err
	}
	return nil, errors.New("the provider is neither a ports.SecretSignIn nor a ports.RedirectSignIn")
}

func (p Person) visit(ctx context.Context, provider ports.RedirectSignIn) (domain.Handshake, url.Values, error) {
	handshake := domain.NewHandshake()
	location, err := provider.SignInURL(ctx, handshake)
	if err != nil {
		return handshake, nil, err
	}
	if strings.Contains(location, handshake.Verifier.Reveal()) {
		return handshake, nil, errors.New("the sign-in URL shows the PKCE verifier")
	}
	callback, err := p.Approve(ctx, location)
	if err == nil && callback.Get("state") != handshake.State.Reveal() {
		err = errors.New("the callback does not carry the handshake's state")
	}
	return handshake, callback, err
}

// IdentityProvider checks a provider of either kind, and its refreshing if it has that.
// It expects a redirect's callback to use OAuth's "code" and "error" parameters.
func IdentityProvider(t *testing.T, fixture IdentityFixture) {
	t.Helper()
	if len(fixture.People) == 0 {
		t.Fatal("the fixture needs at least one person")
	}
	run(t, fixture.rules())
}

func (f IdentityFixture) rules() []rule {
	return []rule{
		{"it describes itself and has one kind of sign-in", f.describes},
		{"a sign-in gives a working credential", f.signedIn(f.works)},
		{"each person has a stable subject of their own", f.subjects},
		{"an unknown credential is dead", f.signedIn(f.unknownCredential)},
		{"a wrong key is refused and not repeated", f.wrongKey},
		{"a bad callback is declined or denied", f.badCallbacks},
		{"a refresh gives a whole new credential", f.signedIn(f.refreshes)},
		{"an outage signs nobody out", f.signedIn(f.outage)},
		{"an ended context signs nobody out", f.signedIn(f.cancelled)},
	}
}

func (f IdentityFixture) signedIn(check func(context.Context, domain.Identity, domain.Credential) error) func(context.Context) error {
	return func(ctx context.Context) error {
		identity, credential, err := f.People[0].SignIn(ctx, f.Provider)
		if err != nil {
			return fmt.Errorf("signing in: %w", err)
		}
		return check(ctx, identity, credential)
	}
}

func (f IdentityFixture) describes(context.Context) error {
	pasted, pastes := f.Provider.(ports.SecretSignIn)
	_, redirects := f.Provider.(ports.RedirectSignIn)
	switch info := f.Provider.Describe(); {
	case pastes == redirects:
		return errors.New("it must be exactly one of ports.SecretSignIn and ports.RedirectSignIn")
	case info.Title == "" || info.Reads == "":
		return fmt.Errorf("the consent page needs Title and Reads; got %+v", info)
	case pastes && pasted.Prompt().Label == "":
		return errors.New("the key's field needs a label")
	}
	return nil
}

func (f IdentityFixture) works(ctx context.Context, identity domain.Identity, credential domain.Credential) error {
	switch {
	case identity.Subject == "" || credential.AccessToken == "":
		return errors.New("a sign-in must give a subject and an access token")
	case reveals(fmt.Sprint(identity), credential):
		return errors.New("the identity, which is stored and shown in the clear, holds the credential")
	}
	return f.Provider.Confirm(ctx, credential)
}

func reveals(text string, credential domain.Credential) bool {
	holds := func(secret domain.Secret) bool { return secret != "" && strings.Contains(text, secret.Reveal()) }
	return holds(credential.AccessToken) || holds(credential.RefreshToken)
}

func (f IdentityFixture) subjects(ctx context.Context) error {
	subjects := make([]string, rivals)
	if err := together(func(i int) error {
		identity, _, err := f.People[i%len(f.People)].SignIn(ctx, f.Provider)
		subjects[i] = identity.Subject
		return err
	}); err != nil {
		return err
	}
	for i := range subjects {
		for j := range i {
			if a, b := j%len(f.People), i%len(f.People); (a == b) != (subjects[i] == subjects[j]) {
				return fmt.Errorf("person %d got the subject %q, and person %d got %q", a, subjects[j], b, subjects[i])
			}
		}
	}
	return nil
}

// altered returns a secret of the same form that no vendor has issued.
func altered(secret domain.Secret) domain.Secret {
	return secret[:len(secret)-min(len(secret)/2, 12)] + domain.NewSecret()[:12]
}

func (f IdentityFixture) unknownCredential(ctx context.Context, _ domain.Identity, credential domain.Credential) error {
	credential.AccessToken = altered(credential.AccessToken)
	return wantKind("Confirm", f.Provider.Confirm(ctx, credential), domain.ErrCredentialDead)
}

func (f IdentityFixture) wrongKey(ctx context.Context) error {
	provider, ok := f.Provider.(ports.SecretSignIn)
	if !ok {
		return errInapplicable
	}
	wrong := altered(f.People[0].Secret)
	_, _, err := provider.SignInWithSecret(ctx, wrong)
	if err != nil && strings.Contains(err.Error(), wrong.Reveal()) {
		return errors.New("the error repeats the key")
	}
	return wantKind("SignInWithSecret", err, domain.ErrCredentialDead)
}

func (f IdentityFixture) badCallbacks(ctx context.Context) error {
	provider, ok := f.Provider.(ports.RedirectSignIn)
	if !ok {
		return errInapplicable
	}
	try := func(what string, want domain.Kind, spoil func(callback url.Values)) error {
		handshake, callback, err := f.People[0].visit(ctx, provider)
		if err != nil {
			return err
		}
		spoil(callback)
		_, _, err = provider.CompleteSignIn(ctx, handshake, callback)
		return wantKind(what, err, want)
	}
	return errors.Join(
		try("a code that the vendor never issued", domain.ErrDenied, func(callback url.Values) { callback.Set("code", domain.NewSecret().Reveal()) }),
		try("error=access_denied", domain.ErrDeclined, func(callback url.Values) {
			callback.Del("code")
			callback.Set("error", "access_denied")
		}),
	)
}

func (f IdentityFixture) refresher(credential domain.Credential) (ports.CredentialRefresher, bool) {
	refresher, ok := f.Provider.(ports.CredentialRefresher)
	return refresher, ok && credential.RefreshToken != ""
}

func (f IdentityFixture) refreshes(ctx context.Context, _ domain.Identity, credential domain.Credential) (err error) {
	refresher, ok := f.refresher(credential)
	if !ok {
		return errInapplicable
	}
	for range 2 {
		if credential, err = refresher.Refresh(ctx, credential); err != nil {
			return err
		}
		if credential.RefreshToken == "" {
			return errors.New("the refresh token was lost")
		}
	}
	if err := f.Provider.Confirm(ctx, credential); err != nil {
		return err
	}
	credential.RefreshToken = altered(credential.RefreshToken)
	_, err = refresher.Refresh(ctx, credential)
	return wantKind("an unknown refresh token", err, domain.ErrCredentialDead)
}

func (f IdentityFixture) outage(ctx context.Context, _ domain.Identity, credential domain.Credential) error {
	if f.Outage == nil {
		return errInapplicable
	}
	finish, err := f.People[0].begin(ctx, f.Provider)
	if err != nil {
		return err
	}
	defer f.Outage()()
	_, _, err = finish(ctx)
	problems := errors.Join(wantOutage("a sign-in", err), wantOutage("Confirm", f.Provider.Confirm(ctx, credential)))
	if refresher, ok := f.refresher(credential); ok {
		_, err = refresher.Refresh(ctx, credential)
		problems = errors.Join(problems, wantOutage("Refresh", err))
	}
	return problems
}

func (f IdentityFixture) cancelled(ctx context.Context, _ domain.Identity, credential domain.Credential) error {
	return wantKind("Confirm", f.Provider.Confirm(ended(ctx), credential), domain.ErrTimeout, domain.ErrUnavailable)
}
