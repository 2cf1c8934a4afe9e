package oidc

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

const bearer = "Bearer"

func (s *signIn) Refresh(ctx context.Context, credential domain.Credential) (domain.Credential, error) {
	d, err := s.discovery.get(ctx)
	if err != nil {
		return domain.Credential{}, err
	}
	token, err := s.requestToken(ctx, d, func(ctx context.Context, config *oauth2.Config) (*oauth2.Token, error) {
		return config.TokenSource(ctx, &oauth2.Token{RefreshToken: credential.RefreshToken.Reveal()}).Token()
	})
	if err != nil {
		return domain.Credential{}, err
	}
	return credentialOf(token), nil
}

func credentialOf(token *oauth2.Token) domain.Credential {
	return domain.Credential{
		AccessToken: domain.Secret(token.AccessToken), Scheme: bearer, RefreshToken: domain.Secret(token.RefreshToken), ExpiresAt: token.Expiry,
	}
}

// requestToken calls the token endpoint. Discovery lists the ways to send the client's secret, but not the one that
// this client was registered with, so the other is tried when the issuer refuses the client, which spends nothing.
// Left to find out by itself, oauth2 would repeat the request after any failure, and so replay a refresh token.
func (s *signIn) requestToken(ctx context.Context, d discovery, send func(context.Context, *oauth2.Config) (*oauth2.Token, error)) (*oauth2.Token, error) {
	postOnly := slices.Contains(d.AuthMethods, "client_secret_post") && !slices.Contains(d.AuthMethods, "client_secret_basic")
	attempt := func(otherStyle bool) (*oauth2.Token, error) {
		config := s.config(d)
		config.Endpoint.AuthStyle = oauth2.AuthStyleInHeader
		if postOnly != otherStyle {
			config.Endpoint.AuthStyle = oauth2.AuthStyleInParams
		}
		return send(gooidc.ClientContext(ctx, s.http), config)
	}
	otherStyle := s.otherAuthStyle.Load()
	token, err := attempt(otherStyle)
	if refusesClient(err) {
		if token, err = attempt(!otherStyle); err == nil {
			s.otherAuthStyle.Store(!otherStyle)
		}
	}
	if err != nil {
		return nil, s.tokenError(err)
	}
	return token, nil
}

// tokenError keeps only the code of a refusal, since the rest of the reply may quote a token.
func (s *signIn) tokenError(err error) error {
	title := s.vendor.Title
	refusal, answered := errors.AsType[*oauth2.RetrieveError](err)
	if !answered {
		if _, unreachable := errors.AsType[*url.Error](err); unreachable {
			return upstream.Unreachable(title, err)
		}
		return domain.ErrUnavailable.Withf("%s's token endpoint sent a reply that holds no token.", title)
	}
	code := domain.OneLine(refusal.ErrorCode, 40)
	switch {
	case refusesClient(err):
		return domain.ErrUnavailable.Withf("%s does not accept this server's client id and secret. The operator must correct them.", title)
	case !decided(refusal):
		return domain.ErrUnavailable.Withf("%s's token endpoint answered %d. Try again later.", title, refusal.Response.StatusCode)
	case endsGrant(refusal):
		return domain.ErrCredentialDead.Withf("%s does not accept this sign-in (%s).", title, code)
	}
	return domain.ErrInvalid.Withf("%s refused the token request (%s).", title, code)
}

// decided reports whether the issuer judged the request, as opposed to failing at it.
func decided(refusal *oauth2.RetrieveError) bool {
	status := refusal.Response.StatusCode
	return status < http.StatusInternalServerError && status != http.StatusTooManyRequests &&
		!slices.Contains([]string{"", "server_error", "temporarily_unavailable"}, refusal.ErrorCode)
}

func refusesClient(err error) bool {
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	return ok && (decided(refusal) && refusal.ErrorCode == "invalid_client" ||
		refusal.Response.StatusCode == http.StatusUnauthorized && !endsGrant(refusal))
}

// endsGrant goes by the code, because issuers send invalid_grant with 400, 401 or 403.
func endsGrant(refusal *oauth2.RetrieveError) bool {
	switch refusal.ErrorCode {
	case "invalid_grant", "interaction_required", "login_required", "consent_required":
		return true
	case "invalid_request": // Dex's code for a refresh token that is expired or unknown
		return strings.HasPrefix(refusal.ErrorDescription, "Refresh token expired") || strings.HasPrefix(refusal.ErrorDescription, "Refresh token is invalid")
	}
	return false
}
