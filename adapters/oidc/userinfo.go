package oidc

import (
	"context"
	"net/http"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// Complete adds the issuer's user info to what a token says of its holder. It fails with [domain.ErrCredentialDead]
// when the issuer refuses the token, and with [domain.ErrDenied] when the info is about someone else.
func (i *Issuer) Complete(ctx context.Context, known domain.Identity, accessToken domain.Secret) (domain.Identity, error) {
	info, err := i.userInfo(ctx, accessToken)
	if err != nil || info == nil {
		return known, err
	}
	if info.text("sub") != known.Subject {
		return known, domain.ErrDenied.Withf("%s's user info is about another person than its token.", i.vendor.Title)
	}
	return info.update(known, i.vendor.WorkspaceClaim), nil
}

// userInfo returns nil when the issuer has no such endpoint, or the token's scopes do not reach it.
func (i *Issuer) userInfo(ctx context.Context, accessToken domain.Secret) (claims, error) {
	d, err := i.discovery.get(ctx)
	if err != nil || d.UserInfoURL == "" {
		return nil, err
	}
	var info claims
	err = i.api.Do(ctx, upstream.Request{
		Method: http.MethodGet, URL: d.UserInfoURL, Header: http.Header{"Authorization": {bearer + " " + accessToken.Reveal()}},
	}, &info)
	switch kind := domain.KindOf(err); {
	case kind == domain.ErrInsufficientScope:
		return nil, nil
	case err == nil && info.text("sub") == "":
		return nil, domain.ErrUnavailable.Withf("%s's user info names nobody.", i.vendor.Title)
	case err == nil || kind == domain.ErrCredentialDead || kind.Outage():
		return info, err
	}
	return nil, domain.ErrUnavailable.Withf("%s", domain.Classify(err).Message)
}

// explainUserInfo reads a refusal as RFC 6750 defines it. A bare 403 may be a firewall's, and says nothing.
func explainUserInfo(title string) func(*upstream.Response) *domain.Error {
	return func(resp *upstream.Response) *domain.Error {
		switch {
		case resp.Status/100 == 4 && strings.Contains(resp.Header.Get("WWW-Authenticate")+string(resp.Body), "insufficient_scope"):
			return domain.ErrInsufficientScope.Withf("%s gives no user info for this token's scopes.", title)
		case resp.Status == http.StatusUnauthorized:
			return domain.ErrCredentialDead.Withf("%s no longer accepts this sign-in.", title)
		}
		return nil
	}
}
