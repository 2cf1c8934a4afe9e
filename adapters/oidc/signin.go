package oidc

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"go.uber.org/zap"
	"golang.org/x/oauth2"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// googleIssuer has no offline_access scope, and takes a parameter instead.
const googleIssuer = "https://accounts.google.com"

// signIn is the authorization code flow, with PKCE and a nonce.
type signIn struct {
	*Issuer
	client Client
	// otherAuthStyle is set once the issuer has shown that it wants the client's secret the other way.
	otherAuthStyle atomic.Bool
	warnNoRefresh  sync.Once
}

var _ ports.CredentialRefresher = (*signIn)(nil)

// SignIn returns the provider that signs people in through the client. It is also a [ports.CredentialRefresher].
func (i *Issuer) SignIn(client Client) ports.RedirectSignIn {
	return &signIn{Issuer: i, client: client}
}

func (s *signIn) Describe() domain.ProviderInfo {
	return domain.ProviderInfo{Title: s.vendor.Title, Reads: "See your name, email address and organization"}
}

func (s *signIn) SignInURL(ctx context.Context, handshake domain.Handshake) (string, error) {
	d, err := s.discovery.get(ctx)
	if err != nil {
		return "", err
	}
	options := []oauth2.AuthCodeOption{gooidc.Nonce(handshake.Nonce.Reveal()), oauth2.S256ChallengeOption(handshake.Verifier.Reveal())}
	if s.client.Prompt != "" {
		options = append(options, oauth2.SetAuthURLParam("prompt", s.client.Prompt))
	}
	if d.IssuerURL == googleIssuer {
		options = append(options, oauth2.AccessTypeOffline)
	}
	return s.config(d).AuthCodeURL(handshake.State.Reveal(), options...), nil
}

func (s *signIn) config(d discovery) *oauth2.Config {
	scopes := s.client.Scopes
	if scopes == nil {
		scopes = []string{gooidc.ScopeProfile, gooidc.ScopeEmail}
		if len(d.Scopes) == 0 || slices.Contains(d.Scopes, gooidc.ScopeOfflineAccess) {
			scopes = append(scopes, gooidc.ScopeOfflineAccess)
		}
	}
	if !slices.Contains(scopes, gooidc.ScopeOpenID) {
		scopes = append([]string{gooidc.ScopeOpenID}, scopes...)
	}
	return &oauth2.Config{
		ClientID: s.client.ID, ClientSecret: s.client.Secret.Reveal(), RedirectURL: s.host.CallbackURL, Scopes: scopes,
		Endpoint: oauth2.Endpoint{AuthURL: d.AuthURL, TokenURL: d.TokenURL},
	}
}

func (s *signIn) CompleteSignIn(ctx context.Context, handshake domain.Handshake, callback url.Values) (domain.Identity, domain.Credential, error) {
	token, err := s.redeem(ctx, handshake, callback)
	if err != nil {
		return domain.Identity{}, domain.Credential{}, err
	}
	idToken, content, err := s.checkIDToken(ctx, handshake, token)
	if err != nil {
		return domain.Identity{}, domain.Credential{}, err
	}
	credential := credentialOf(token)
	identity, err := s.identify(ctx, content, credential.AccessToken)
	if err != nil {
		return domain.Identity{}, domain.Credential{}, err
	}
	if credential.RefreshToken == "" {
		if credential.ExpiresAt.IsZero() {
			credential.ExpiresAt = idToken.Expiry // or nothing might ever end this access
		}
		s.warnNoRefresh.Do(func() {
			s.host.Log.Warn("the issuer gave no refresh token, so people must sign in again when its access token expires; "+
				"allow the application the offline_access scope and the refresh_token grant", zap.String("issuer", s.vendor.URL))
		})
	}
	return identity, credential, nil
}

func (s *signIn) redeem(ctx context.Context, handshake domain.Handshake, callback url.Values) (*oauth2.Token, error) {
	d, err := s.discovery.get(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.checkCallback(d, callback); err != nil {
		return nil, err
	}
	token, err := s.requestToken(ctx, d, func(ctx context.Context, config *oauth2.Config) (*oauth2.Token, error) {
		return config.Exchange(ctx, callback.Get("code"), oauth2.VerifierOption(handshake.Verifier.Reveal()))
	})
	if kind := domain.KindOf(err); kind == domain.ErrCredentialDead || kind == domain.ErrInvalid {
		return nil, domain.ErrDenied.Withf("%s Start again.", domain.Classify(err).Message)
	}
	return token, err
}

// checkCallback passes an answer that holds a code and, by RFC 9207, comes from this issuer.
func (s *signIn) checkCallback(d discovery, callback url.Values) error {
	switch {
	case slices.ContainsFunc(callback["iss"], func(iss string) bool { return iss != d.IssuerURL }):
		return domain.ErrDenied.Withf("The answer names another issuer than %s.", s.vendor.Title)
	case callback.Has("error"):
		return s.callbackError(callback.Get("error")).Because(errors.New(domain.OneLine(callback.Get("error")+" "+callback.Get("error_description"), 300)))
	case d.SendsIssuer && !callback.Has("iss"):
		return domain.ErrDenied.Withf("The answer lacks the iss parameter that %s always sends.", s.vendor.Title)
	case callback.Get("code") == "":
		return domain.ErrDenied.Withf("%s sent no authorization code.", s.vendor.Title)
	}
	return nil
}

func (s *signIn) callbackError(code string) *domain.Error {
	switch code {
	case "access_denied":
		return domain.ErrDeclined.Withf("The sign-in was refused at %s.", s.vendor.Title)
	case "server_error", "temporarily_unavailable":
		return domain.ErrUnavailable.Withf("%s cannot sign anyone in just now. Try again later.", s.vendor.Title)
	case "invalid_scope":
		return domain.ErrDenied.Withf("%s refused a scope. The operator must allow the OAuth application every scope that Gatehouse asks for.", s.vendor.Title)
	}
	return domain.ErrDenied.Withf("%s refused the sign-in (%s).", s.vendor.Title, domain.OneLine(code, 40))
}

func (s *signIn) checkIDToken(ctx context.Context, handshake domain.Handshake, token *oauth2.Token) (*gooidc.IDToken, claims, error) {
	raw, _ := token.Extra("id_token").(string)
	if raw == "" {
		return nil, nil, domain.ErrDenied.Withf("%s sent no ID token. The operator must allow the OAuth application the openid scope.", s.vendor.Title)
	}
	refusal := domain.ErrDenied.Withf("%s's ID token is not valid. The server's log has the cause.", s.vendor.Title)
	idToken, content, err := s.verify(ctx, raw, gooidc.Config{ClientID: s.client.ID}, refusal)
	if err != nil {
		return nil, nil, err
	}
	if !handshake.Nonce.Hash().Matches(domain.Secret(idToken.Nonce)) {
		return nil, nil, refusal.Because(errors.New("its nonce is not this sign-in's"))
	}
	if party := content.text("azp"); party != s.client.ID && (party != "" || len(idToken.Audience) > 1) {
		return nil, nil, refusal.Because(errors.New("it was issued to another client (azp)"))
	}
	return idToken, content, nil
}

// identify adds user info to the ID token. Its outage matters only when the token lacks what --allow may need.
func (s *signIn) identify(ctx context.Context, idToken claims, accessToken domain.Secret) (domain.Identity, error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	identity, err := s.Complete(ctx, idToken.identity(s.vendor.WorkspaceClaim), accessToken)
	lacking := !identity.EmailVerified || s.host.NeedsWorkspace && len(identity.Workspaces) == 0
	if kind := domain.KindOf(err); kind == domain.ErrDenied || kind.Outage() && lacking {
		return domain.Identity{}, err
	}
	return identity, nil
}

func (s *signIn) Confirm(ctx context.Context, credential domain.Credential) error {
	_, err := s.userInfo(ctx, credential.AccessToken)
	return err
}
