package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

const maxTokenSeconds = 10 * 365 * 24 * 60 * 60

// App is an OAuth app registered with ClickUp.
type App struct {
	ClientID     string
	ClientSecret domain.Secret
}

// Exchange trades a code for a credential. It fails with [domain.ErrDenied] if ClickUp refuses.
func (a *API) Exchange(ctx context.Context, app App, code domain.Secret) (domain.Credential, error) {
	credential, err := a.token(ctx, app, code, map[string]string{"code": code.Reveal()})
	if r, ok := errors.AsType[*refusal](err); ok && r.status/100 == 4 {
		err = domain.ErrDenied.Withf("ClickUp refused the sign-in. Start again; if it keeps failing, the operator should check "+
			"the OAuth app's client id and secret. %s", r.quote()).Because(r)
	}
	return credential, redact(err, app.ClientSecret, code)
}

// Refresh renews a credential as RFC 6749 describes, since ClickUp describes no way of its own.
func (a *API) Refresh(ctx context.Context, app App, token domain.Secret) (domain.Credential, error) {
	credential, err := a.token(ctx, app, token, map[string]string{"grant_type": "refresh_token", "refresh_token": token.Reveal()})
	if err == nil {
		credential.RefreshToken = cmp.Or(credential.RefreshToken, token)
	}
	if r, ok := errors.AsType[*refusal](err); ok && (r.status == http.StatusBadRequest || r.status == http.StatusUnauthorized) {
		if r.Code == "OAUTH_010" || r.Reason == "invalid_client" { // the operator's mistake must not sign everyone out
			return credential, domain.ErrUnavailable.Withf("ClickUp does not accept this server's OAuth app.").Because(r)
		}
		return credential, errDeadToken().Because(r)
	}
	return credential, err
}

func (a *API) token(ctx context.Context, app App, grant domain.Secret, body map[string]string) (domain.Credential, error) {
	body["client_id"], body["client_secret"] = app.ClientID, app.ClientSecret.Reveal()
	var reply struct {
		AccessToken  domain.Secret `json:"access_token"`
		RefreshToken domain.Secret `json:"refresh_token"`
		ExpiresIn    Int           `json:"expires_in"`
	}
	err := a.http.Do(ctx, upstream.Request{Method: http.MethodPost, URL: a.baseURL + "/v2/oauth/token", JSON: body}, &reply)
	switch {
	case errors.Is(err, domain.ErrOutcomeUnknown) || err == nil && reply.AccessToken == "":
		return domain.Credential{}, domain.ErrUnavailable.Withf("ClickUp did not issue a token. Try again later.").
			Because(redact(err, app.ClientSecret, grant))
	case err != nil:
		return domain.Credential{}, redact(err, app.ClientSecret, grant)
	}
	credential := domain.Credential{AccessToken: reply.AccessToken, Scheme: "Bearer", RefreshToken: reply.RefreshToken}
	if reply.ExpiresIn > 0 {
		credential.ExpiresAt = time.Now().Add(time.Duration(min(reply.ExpiresIn, maxTokenSeconds)) * time.Second)
	}
	return credential, nil
}
