package app

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	providerTimeout = 20 * time.Second
	maxSecretBytes  = 2048
)

// SignIns takes a person from our page, through the provider, to a stored credential.
type SignIns struct {
	policy   Policy
	provider ports.IdentityProvider
	store    ports.SignInStore
	users    ports.UserStore
	vault    ports.TokenVault
	guard    *Guard
	audit    ports.AuditLog
}

// NewSignIns returns the use case.
func NewSignIns(policy Policy, provider ports.IdentityProvider, store ports.SignInStore, users ports.UserStore,
	vault ports.TokenVault, guard *Guard, audit ports.AuditLog,
) *SignIns {
	return &SignIns{policy: policy, provider: provider, store: store, users: users, vault: vault, guard: guard, audit: audit}
}

// Prompt describes the secret to ask for. ok is false when the provider signs people in on its own site.
func (s *SignIns) Prompt() (prompt domain.SecretPrompt, ok bool) {
	pasted, ok := s.provider.(ports.SecretSignIn)
	if !ok {
		return domain.SecretPrompt{}, false
	}
	return pasted.Prompt(), true
}

// Begin stores a sign-in that waits for our form, tied to the browser's cookie.
func (s *SignIns) Begin(ctx context.Context, peer domain.Peer, purpose domain.Purpose, browser domain.Secret, request domain.Authorization) (domain.SignIn, error) {
	if err := s.guard.admit(ctx, peer); err != nil {
		return domain.SignIn{}, err
	}
	now := time.Now()
	signIn := domain.SignIn{
		ID: domain.NewSecret(), Purpose: purpose, Stage: domain.StageForm, Browser: browser.Hash(),
		Authorization: request, StartedAt: now, ExpiresAt: now.Add(domain.SignInLifetime),
	}
	return signIn, s.store.SaveSignIn(ctx, signIn)
}

// Resume finds the sign-in that a form or a callback continues. It fails with [domain.ErrNotFound]
// unless the sign-in is at that stage, is still in time, and was begun by a browser with these cookies.
func (s *SignIns) Resume(ctx context.Context, peer domain.Peer, stage domain.Stage, id domain.Secret, cookies []domain.Secret) (domain.SignIn, error) {
	signIn, err := s.store.SignIn(ctx, id)
	switch {
	case err != nil && !errors.Is(err, domain.ErrNotFound):
	case err != nil || signIn.Stage != stage || !time.Now().Before(signIn.ExpiresAt):
		err = errSignInOver()
	case !signIn.BelongsTo(cookies):
		err = domain.ErrNotFound.Withf("This sign-in was started in another browser, or cookies are blocked. Start again, and finish in the browser that opens.")
	default:
		return signIn, nil
	}
	step := domain.StepConsent
	if stage == domain.StageCallback {
		step = domain.StepProvider
	}
	return domain.SignIn{}, s.guard.Refuse(ctx, signIn.Event(domain.EventAuthFailure, peer), step, err)
}

// Decline ends a sign-in that the person refused on our page.
func (s *SignIns) Decline(ctx context.Context, peer domain.Peer, signIn domain.SignIn) error {
	if err := s.take(ctx, signIn); err != nil {
		return err
	}
	s.audit.Record(signIn.Event(domain.EventConsentRefused, peer).At(time.Now()))
	return nil
}

// Depart moves a sign-in on to the provider's site, and returns where to send the browser.
// The state exists only from here on, so nobody reaches the callback without having approved.
func (s *SignIns) Depart(ctx context.Context, peer domain.Peer, signIn domain.SignIn) (string, error) {
	provider, ok := s.provider.(ports.RedirectSignIn)
	if !ok {
		return "", errSignInOver()
	}
	ctx, cancel := context.WithTimeout(ctx, providerTimeout)
	defer cancel()
	handshake := domain.NewHandshake()
	location, err := provider.SignInURL(ctx, handshake)
	if err != nil {
		return "", s.failed(peer, signIn, err)
	}
	if err := s.take(ctx, signIn); err != nil {
		return "", err
	}
	signIn.ID, signIn.Stage, signIn.Handshake = handshake.State, domain.StageCallback, handshake
	signIn.ExpiresAt = time.Now().Add(domain.SignInLifetime)
	return location, s.store.SaveSignIn(ctx, signIn)
}

// FinishWithCallback ends a sign-in with the parameters that the provider sent the browser back with.
func (s *SignIns) FinishWithCallback(ctx context.Context, peer domain.Peer, signIn domain.SignIn, callback url.Values) (domain.Identity, error) {
	provider, ok := s.provider.(ports.RedirectSignIn)
	if !ok {
		return domain.Identity{}, errSignInOver()
	}
	if err := s.take(ctx, signIn); err != nil {
		return domain.Identity{}, err
	}
	// The vendor may cancel the person's earlier credential as it issues this one,
	// so a closed tab must not stop us from storing it.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), providerTimeout)
	defer cancel()
	identity, credential, err := provider.CompleteSignIn(ctx, signIn.Handshake, callback)
	if err == nil {
		err = s.check(identity)
	}
	if err != nil {
		return domain.Identity{}, s.failed(peer, withSubject(signIn, identity), err)
	}
	return identity, s.keep(ctx, peer, signIn, identity, credential)
}

// FinishWithSecret ends a sign-in with a pasted key. If the key fails, the sign-in stays open for another try.
func (s *SignIns) FinishWithSecret(ctx context.Context, peer domain.Peer, signIn domain.SignIn, pasted domain.Secret) (domain.Identity, error) {
	provider, ok := s.provider.(ports.SecretSignIn)
	if !ok {
		return domain.Identity{}, errSignInOver()
	}
	if err := s.guard.admit(ctx, peer); err != nil {
		return domain.Identity{}, err
	}
	secret, err := cleanSecret(pasted, provider.Prompt())
	if err != nil {
		return domain.Identity{}, s.failed(peer, signIn, err)
	}
	vendorCtx, cancel := context.WithTimeout(ctx, providerTimeout)
	defer cancel()
	identity, credential, err := provider.SignInWithSecret(vendorCtx, secret)
	if err == nil {
		err = s.check(identity)
	}
	if err != nil {
		return domain.Identity{}, s.failed(peer, withSubject(signIn, identity), err)
	}
	if err := s.take(ctx, signIn); err != nil {
		return domain.Identity{}, err
	}
	return identity, s.keep(ctx, peer, signIn, identity, credential)
}

func (s *SignIns) check(identity domain.Identity) error {
	if identity.Subject == "" {
		return domain.ErrUnavailable.Withf("%s did not say who signed in.", s.provider.Describe().Title)
	}
	return s.policy.Allow.Check(identity)
}

func (s *SignIns) keep(ctx context.Context, peer domain.Peer, signIn domain.SignIn, identity domain.Identity, credential domain.Credential) error {
	now := time.Now()
	if err := s.users.SaveUser(ctx, identity, now); err != nil {
		return err
	}
	if err := s.vault.Put(ctx, identity.Subject, credential); err != nil {
		return err
	}
	s.audit.Record(withSubject(signIn, identity).Event(domain.EventAuthSuccess, peer).At(now))
	return nil
}

func (s *SignIns) take(ctx context.Context, signIn domain.SignIn) error {
	err := s.store.TakeSignIn(ctx, signIn.ID)
	if errors.Is(err, domain.ErrNotFound) {
		return errSignInOver()
	}
	return err
}

// failed records a failure at the provider. ErrNotFound is kept for "this sign-in is over".
func (s *SignIns) failed(peer domain.Peer, signIn domain.SignIn, err error) error {
	if failure := domain.Classify(err); failure.Kind == domain.ErrNotFound {
		err = domain.ErrUnavailable.Withf("%s", failure.Message).Because(failure.Cause)
	}
	return s.guard.Report(signIn.Event(domain.EventAuthFailure, peer), domain.StepProvider, err)
}

func withSubject(signIn domain.SignIn, identity domain.Identity) domain.SignIn {
	signIn.Subject = identity.Subject
	return signIn
}

func errSignInOver() error {
	return domain.ErrNotFound.Withf("This sign-in has expired or was already used. Start again from your application.")
}

// cleanSecret drops what copying leaves around a key, and refuses what cannot go in a header.
func cleanSecret(pasted domain.Secret, prompt domain.SecretPrompt) (domain.Secret, error) {
	text := strings.TrimFunc(pasted.Reveal(), func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if text == "" {
		return "", domain.ErrInvalid.Withf("Enter your %s.", prompt.Label)
	}
	if len(text) > maxSecretBytes || strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", domain.ErrInvalid.Withf("That is not a valid %s: it is too long, or has spaces or unusual characters. Copy it again.", prompt.Label)
	}
	return domain.Secret(text), nil
}
