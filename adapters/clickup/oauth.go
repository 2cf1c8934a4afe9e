package clickup

import (
	"context"
	"errors"
	"net/url"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// oauthSignIn identifies people through the operator's OAuth app. ClickUp has no scopes, nonce or PKCE.
type oauthSignIn struct {
	accounts
	app                       api.App
	authorizeURL, callbackURL string
}

var (
	_ ports.RedirectSignIn      = oauthSignIn{}
	_ ports.CredentialRefresher = oauthSignIn{}
)

func (o oauthSignIn) SignInURL(_ context.Context, handshake domain.Handshake) (string, error) {
	query := url.Values{"client_id": {o.app.ClientID}, "redirect_uri": {o.callbackURL}, "state": {handshake.State.Reveal()}}
	return o.authorizeURL + "?" + query.Encode(), nil
}

func (o oauthSignIn) CompleteSignIn(ctx context.Context, _ domain.Handshake, callback url.Values) (domain.Identity, domain.Credential, error) {
	switch refusal := callback.Get("error"); {
	case refusal == "access_denied":
		return domain.Identity{}, domain.Credential{}, domain.ErrDeclined.Withf("The sign-in was declined at ClickUp.")
	case refusal != "" || callback.Get("code") == "":
		return domain.Identity{}, domain.Credential{}, domain.ErrDenied.Withf("ClickUp did not approve the sign-in. Start again.")
	}
	ctx, cancel := context.WithTimeout(ctx, signInTimeout)
	defer cancel()
	credential, err := o.api.Exchange(ctx, o.app, domain.Secret(callback.Get("code")))
	if err != nil {
		return domain.Identity{}, domain.Credential{}, err
	}
	identity, err := o.identify(ctx, credential)
	if errors.Is(err, domain.ErrCredentialDead) {
		err = domain.ErrDenied.Withf("ClickUp refused the token that it had just issued. Start again.")
	}
	if err != nil {
		return domain.Identity{}, domain.Credential{}, err
	}
	return identity, credential, nil
}

// Refresh runs only if ClickUp sent a refresh token. It sends none today, and reserves the right to.
func (o oauthSignIn) Refresh(ctx context.Context, credential domain.Credential) (domain.Credential, error) {
	return o.api.Refresh(ctx, o.app, credential.RefreshToken)
}
