package oauth

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"net/url"
	"strings"

	"github.com/ory/fosite"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

const maxStateBytes = 4 << 10

// Check validates an authorization request's query. Its failure is for a page and never for a
// redirect: anyone can register a client, so that would send browsers anywhere on a stranger's word.
func (s *Server) Check(ctx context.Context, peer domain.Peer, query string) (domain.Authorization, error) {
	x := &exchange{peer: peer, failure: domain.EventAuthFailure}
	request, err := s.check(ctx, x, query)
	if err == nil {
		return request, nil
	}
	failure := domain.Classify(toDomain(err))
	if failure.Kind == domain.ErrUnauthenticated {
		failure = domain.ErrInvalid.Withf("%s", failure.Message).Because(failure.Cause)
	}
	return domain.Authorization{}, s.guard.Refuse(ctx, x.event(), domain.StepAuthorize, failure)
}

func (s *Server) check(ctx context.Context, x *exchange, query string) (request domain.Authorization, err error) {
	params, err := httpx.ParseQuery(query)
	if err == nil {
		params, err = canonical(params, queryParams)
	}
	if err != nil {
		return request, err
	}
	if err := s.identify(ctx, x, params.Get("client_id")); err != nil {
		return request, err
	}
	request = domain.Authorization{
		ClientID: x.client.ID, ClientName: x.client.Name, ClientSource: x.client.Source,
		Scope: s.offer(params.Get("scope")), State: params.Get("state"),
	}
	if len(request.State) > maxStateBytes {
		return request, domain.ErrInvalid.Withf("The request's state is longer than 4 KiB.")
	}
	if request.Proof, err = s.proof(x.client, params); err != nil {
		return request, err
	}
	if err := s.checkResource(params); err != nil {
		return request, err
	}
	if mode := strings.ToLower(params.Get("response_mode")); mode != "" && mode != "query" {
		return request, domain.ErrInvalid.Withf("The response_mode must be query, or be left out.")
	}
	_, err = s.authorizeRequest(ctx, request, strings.ToLower(cmp.Or(params.Get("response_type"), "code")))
	return request, err
}

func (s *Server) proof(client domain.Client, params url.Values) (domain.CodeProof, error) {
	redirect, err := client.RedirectFor(params.Get("redirect_uri"))
	if err == nil {
		err = s.policy.Redirects.Check(redirect) // the rules may be newer than the client
	}
	if err != nil {
		return domain.CodeProof{}, err
	}
	// fosite would notice a missing challenge only after the person had signed in.
	if !params.Has("code_challenge") || !strings.EqualFold(params.Get("code_challenge_method"), "S256") {
		return domain.CodeProof{}, domain.ErrInvalid.Withf("This server requires PKCE: the request needs a code_challenge, with code_challenge_method=S256. Update the application, or turn PKCE on in its settings.")
	}
	challenge := strings.NewReplacer("+", "-", "/", "_").Replace(strings.TrimRight(params.Get("code_challenge"), "="))
	if digest, err := base64.RawURLEncoding.DecodeString(challenge); err != nil || len(digest) != sha256.Size || len(challenge) != 43 {
		return domain.CodeProof{}, domain.ErrInvalid.Withf("The PKCE code_challenge must be a SHA-256 hash in base64url, 43 characters long.")
	}
	return domain.CodeProof{Challenge: challenge, RedirectURI: redirect.String(), RedirectImplied: !params.Has("redirect_uri")}, nil
}

// authorizeRequest has fosite read an authorization in its canonical spelling.
func (s *Server) authorizeRequest(ctx context.Context, a domain.Authorization, responseType string) (fosite.AuthorizeRequester, error) {
	x := &exchange{client: domain.Client{ID: a.ClientID}, redirectURI: a.Proof.RedirectURI}
	return s.fosite.NewAuthorizeRequest(x.attach(ctx), &http.Request{Method: http.MethodGet, Form: url.Values{
		"client_id": {a.ClientID}, "redirect_uri": {a.Proof.RedirectURI}, "response_type": {responseType}, "scope": {a.Scope.List()},
		"code_challenge": {a.Proof.Challenge}, "code_challenge_method": {"S256"},
		"state": {"kept by the sign-in"}, // fosite insists on a long one, while OAuth 2.1 lets a client send none
	}})
}

// Approve issues the code for a finished sign-in, and returns where to send the browser.
func (s *Server) Approve(ctx context.Context, peer domain.Peer, signIn domain.SignIn, identity domain.Identity) (string, error) {
	request, err := s.authorizeRequest(ctx, signIn.Authorization, "code")
	if err != nil {
		return "", toDomain(err)
	}
	response, err := s.fosite.NewAuthorizeResponse(ctx, request, &fosite.DefaultSession{Subject: identity.Subject})
	if err != nil {
		return "", toDomain(err)
	}
	if err := s.tokens.Grant(ctx, peer, signIn, identity, domain.Secret(response.GetCode())); err != nil {
		return "", err
	}
	return s.respond(signIn.Authorization, url.Values{"code": {response.GetCode()}}), nil
}

// Refuse returns the URL that tells the client why a sign-in, on which the person has acted, failed.
func (s *Server) Refuse(request domain.Authorization, why error) string {
	code := fosite.ErrAccessDenied
	if kind := domain.KindOf(why); kind.Outage() || kind == domain.ErrRateLimited {
		code = fosite.ErrTemporarilyUnavailable
	}
	return s.respond(request, url.Values{"error": {code.ErrorField}, "error_description": {description(why)}})
}

func (s *Server) respond(request domain.Authorization, params url.Values) string {
	if request.State != "" {
		params.Set("state", request.State)
	}
	if !s.omitIssuer {
		params.Set("iss", s.policy.Origin.String())
	}
	redirect, _ := domain.ParseRedirect(request.Proof.RedirectURI) // Check has parsed it
	return redirect.With(params)
}
