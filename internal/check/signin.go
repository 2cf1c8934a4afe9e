package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/modelcontextprotocol/go-sdk/auth"
	"github.com/modelcontextprotocol/go-sdk/oauthex"
	"golang.org/x/oauth2"
)

// signIn runs go-sdk's own OAuth client against the metadata that the earlier steps found.
func (c *checker) signIn(ctx context.Context) finding {
	cb, err := listenForCallback(c.CallbackPort)
	if err != nil {
		return fail("the browser would have nowhere to return to: %v", err).fix("choose a free port with --callback-port")
	}
	defer cb.close()

	// Each stage sets the fix for a failure of the next.
	fix := "let public clients register with a loopback redirect URI, or give a registered client with --client-id"
	config := &auth.AuthorizationCodeHandlerConfig{
		Client: c.client(), RedirectURL: cb.uri, RequestRefreshToken: true, AcceptUnadvertisedIss: true,
		AuthorizationCodeFetcher: func(ctx context.Context, args *auth.AuthorizationArgs) (*auth.AuthorizationResult, error) {
			fix = "approve the request in the browser. If it shows an error, check that the client may use the redirect URI " + cb.uri + " (see --callback-port)"
			result, err := c.visit(ctx, args.URL, cb)
			if err == nil {
				fix = "send back state unchanged, and iss exactly as in the metadata if that promises it"
			}
			return result, err
		},
		NewTokenSource: func(_ context.Context, config *oauth2.Config, token *oauth2.Token) (oauth2.TokenSource, error) {
			c.hold(grant{config: config, token: token})
			return oauth2.StaticTokenSource(token), nil
		},
	}
	identity, ok := c.identify(config)
	if !ok {
		return fail("the server takes only clients that have a metadata document").fix("give one with --client-metadata-url, or a registered client with --client-id")
	}
	handler, err := auth.NewAuthorizationCodeHandler(config)
	if err != nil {
		return fail("%v", err).fix("correct --client-id or --client-metadata-url")
	}
	err = c.authorize(ctx, handler)
	switch {
	case err == nil:
		granted, _ := c.grant.token.Extra("scope").(string)
		return pass("%s, with the scope %q", identity, cmp.Or(granted, strings.Join(c.grant.config.Scopes, " ")))
	case strings.HasPrefix(err.Error(), "token exchange failed"): // the SDK has no error value for this stage
		return fail("the code was not exchanged for a token: %v", tokenProblem(err)).
			fix("check the client's secret, and that the token endpoint takes a form with code_verifier and resource")
	}
	return fail("%s: %v", identity, cause(err)).fix("%s", fix)
}

// identify configures exactly one way to identify the client, since the SDK's order of preference is not MCP's.
func (c *checker) identify(config *auth.AuthorizationCodeHandlerConfig) (how string, ok bool) {
	switch metadata := c.issuer.content; {
	case c.ClientID != "":
		config.PreregisteredClient = &oauthex.ClientCredentials{ClientID: c.ClientID}
		if c.ClientSecret != "" {
			config.PreregisteredClient.ClientSecretAuth = &oauthex.ClientSecretAuth{ClientSecret: c.ClientSecret.Reveal()}
		}
		return "as a pre-registered client", true
	case c.ClientMetadataURL != "" && metadata.ClientIDMetadataDocumentSupported:
		config.ClientIDMetadataDocumentConfig = &auth.ClientIDMetadataDocumentConfig{URL: c.ClientMetadataURL}
		return "by metadata document", true
	case metadata.RegistrationEndpoint != "":
		config.DynamicClientRegistrationConfig = &auth.DynamicClientRegistrationConfig{Metadata: &oauthex.ClientRegistrationMetadata{
			ClientName: "gatehouse check", RedirectURIs: []string{config.RedirectURL}, TokenEndpointAuthMethod: "none",
			GrantTypes: []string{"authorization_code", "refresh_token"}, ResponseTypes: []string{"code"},
		}}
		return "by dynamic registration", true
	}
	return "", false
}

// authorize restates the challenge with the document and resource that were checked. Left to itself,
// the SDK passes over a resource that it finds inexact, and guesses another authorization server.
func (c *checker) authorize(ctx context.Context, handler *auth.AuthorizationCodeHandler) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.resource.content.Resource, http.NoBody)
	if err != nil {
		return err
	}
	challenge := fmt.Sprintf("Bearer resource_metadata=%q, scope=%q", c.resource.location, c.challenge["scope"])
	return handler.Authorize(ctx, req, &http.Response{StatusCode: http.StatusUnauthorized, Header: http.Header{"Www-Authenticate": {challenge}}, Body: http.NoBody})
}

// visit sends the person to the authorization endpoint, and waits for the browser to return.
func (c *checker) visit(ctx context.Context, location string, cb *callback) (*auth.AuthorizationResult, error) {
	// The SDK read the metadata for itself, and may have been told something else.
	if _, err := parseSecure(location); err != nil {
		return nil, fmt.Errorf("the sign-in URL %w", err)
	}
	c.report.link("Sign in at this address:", location)
	if c.OpenBrowser != nil {
		go c.OpenBrowser(location)
	}
	params, err := cb.wait(ctx)
	if err != nil {
		return nil, err
	}
	if params.Has("error") {
		return nil, fmt.Errorf("the sign-in was refused: %s %s", params.Get("error"), params.Get("error_description"))
	}
	c.report.hide(params.Get("code"))
	return &auth.AuthorizationResult{Code: params.Get("code"), State: params.Get("state"), Iss: params.Get("iss")}, nil
}

// tokenProblem leaves out the token endpoint's body, which may hold tokens.
func tokenProblem(err error) error {
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return fmt.Errorf("%d %s %s", refusal.Response.StatusCode, refusal.ErrorCode, refusal.ErrorDescription)
	}
	return cause(err)
}
