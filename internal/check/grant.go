package check

import (
	"cmp"
	"context"
	"encoding/base64"
	"net/http"
	"net/url"

	"golang.org/x/oauth2"
)

// grant is what a sign-in gave. It is never stored.
type grant struct {
	config *oauth2.Config
	token  *oauth2.Token
}

func (c *checker) hold(g grant) {
	c.grant = g
	c.report.hide(g.config.ClientSecret, g.token.AccessToken, g.token.RefreshToken)
}

// checkRefresh does now what a client will do when its access token expires.
func (c *checker) checkRefresh(ctx context.Context) finding {
	if c.grant.token.RefreshToken == "" {
		return warn("no refresh token was issued, so people sign in again whenever the access token expires").
			fix("issue one, whether or not offline_access was asked for")
	}
	client := c.client()
	client.CheckRedirect = followSafely
	source := c.grant.config.TokenSource(context.WithValue(ctx, oauth2.HTTPClient, client), &oauth2.Token{RefreshToken: c.grant.token.RefreshToken})
	token, err := source.Token()
	if err != nil {
		return fail("the refresh token was refused: %v", tokenProblem(err)).fix("take a refresh that repeats neither scope nor resource, as many clients send it")
	}
	c.hold(grant{config: c.grant.config, token: token})
	return pass("a new access token was issued")
}

// signOut revokes the grant (RFC 7009), so that a check leaves no way in behind.
func (c *checker) signOut(ctx context.Context) finding {
	const fix = `remove "gatehouse check" from the account's connections by hand`
	location := c.issuer.content.RevocationEndpoint
	if location == "" {
		return warn("the server has no revocation_endpoint, so this grant lasts until it expires").fix(fix)
	}
	client, token := c.grant.config, c.grant.token
	form := url.Values{"token": {cmp.Or(token.RefreshToken, token.AccessToken)}}
	header := http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}
	switch {
	case client.ClientSecret == "":
		form.Set("client_id", client.ClientID)
	case client.Endpoint.AuthStyle == oauth2.AuthStyleInParams:
		form.Set("client_id", client.ClientID)
		form.Set("client_secret", client.ClientSecret)
	default:
		pair := url.QueryEscape(client.ClientID) + ":" + url.QueryEscape(client.ClientSecret)
		header.Set("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(pair)))
	}
	answer, err := c.send(ctx, http.MethodPost, location, header, form.Encode())
	switch {
	case err != nil:
		return warn("the grant was not revoked at %s: %v", location, err).fix(fix)
	case !answer.succeeded():
		return warn("the grant was not revoked at %s: %s", location, answer).fix(fix)
	}
	return pass("the grant was revoked")
}
