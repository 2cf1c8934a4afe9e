package oauth

import (
	"net/http"
	"strings"
	"time"

	"github.com/ory/fosite"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

type tokenResponse struct {
	AccessToken  string `json:"access_token"`
	TokenType    string `json:"token_type"`
	ExpiresIn    int    `json:"expires_in"`
	RefreshToken string `json:"refresh_token"`
	Scope        string `json:"scope"`
}

// Token redeems a code or a refresh token.
func (s *Server) Token(w http.ResponseWriter, r *http.Request) {
	s.endpoint(w, r, domain.EventTokenRejected, domain.StepToken, s.token)
}

func (s *Server) token(w http.ResponseWriter, r *http.Request, x *exchange) error {
	params, err := readParams(w, r)
	if err != nil {
		return err
	}
	commit, presented := s.tokens.Redeem, "code"
	params.Set("grant_type", strings.ToLower(params.Get("grant_type")))
	switch params.Get("grant_type") {
	case grantCode:
	case grantRefresh:
		commit, presented, x.step = s.tokens.Refresh, "refresh_token", domain.StepRefresh
	case "":
		return refuse(fosite.ErrInvalidRequest, "The request's body has no grant_type.")
	default:
		return refuse(fosite.ErrUnsupportedGrantType, "The grant_type must be %s or %s.", grantCode, grantRefresh)
	}
	if !params.Has(presented) {
		return refuse(fosite.ErrInvalidRequest, "The request's body has no %s.", presented)
	}
	access, refresh, err := s.mint(r, x)
	if err != nil {
		return err
	}
	pair, err := commit(r.Context(), x.peer, x.found, access, refresh)
	if err != nil {
		return as(fosite.ErrInvalidGrant, err)
	}
	w.Header().Set("Pragma", "no-cache")
	httpx.WriteJSON(w, http.StatusOK, tokenResponse{
		AccessToken: pair.Access.Reveal(), TokenType: "Bearer", RefreshToken: pair.Refresh.Reveal(),
		ExpiresIn: max(1, int(time.Until(pair.AccessExpiresAt).Round(time.Second).Seconds())), Scope: x.found.Grant.Scope.List(),
	})
	return nil
}

// mint has fosite check the client, its token, its verifier and its redirect URI, and make a pair. Nothing is stored yet.
func (s *Server) mint(r *http.Request, x *exchange) (access, refresh domain.Secret, err error) {
	request, err := s.fosite.NewAccessRequest(r.Context(), r, &fosite.DefaultSession{})
	if err != nil {
		return "", "", err
	}
	if err := s.checkResource(r.PostForm); err != nil {
		return "", "", err
	}
	// fosite compares the redirect URI only if the authorization request named one.
	if sent := r.PostForm.Get("redirect_uri"); x.found.Kind == domain.TokenCode && sent != "" && sent != x.found.Grant.Proof.RedirectURI {
		return "", "", refuse(fosite.ErrInvalidGrant, "The redirect_uri is not the one that the code was sent to.")
	}
	response, err := s.fosite.NewAccessResponse(r.Context(), request)
	if err != nil {
		return "", "", err
	}
	return domain.Secret(response.GetAccessToken()), domain.Secret(response.GetExtra("refresh_token").(string)), nil
}
