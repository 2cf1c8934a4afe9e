package oauth

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/ory/fosite"

	"github.com/gatehouse/gatehouse/domain"
)

// Revoke ends the grant behind a client's access or refresh token (RFC 7009). An unknown token is no error.
func (s *Server) Revoke(w http.ResponseWriter, r *http.Request) {
	s.endpoint(w, r, domain.EventTokenRejected, domain.StepRevoke, s.revoke)
}

func (s *Server) revoke(w http.ResponseWriter, r *http.Request, x *exchange) error {
	if _, err := readToken(w, r); err != nil {
		return err
	}
	x.lookup = s.tokens.Peek // a token that is no longer usable still ends its grant
	// fosite's own answer would be 200 even when the store had failed.
	switch err := s.fosite.NewRevocationRequest(r.Context(), r); {
	case errors.Is(err, fosite.ErrTemporarilyUnavailable):
		return cmp.Or(x.revokeErr, x.lookupErr, err)
	case errors.Is(err, fosite.ErrUnauthorizedClient):
		return refuse(fosite.ErrUnauthorizedClient, "The token was issued to another client.")
	default:
		return err
	}
}

func readToken(w http.ResponseWriter, r *http.Request) (string, error) {
	params, err := readParams(w, r)
	if err == nil && !params.Has("token") {
		err = domain.ErrInvalid.Withf("The request's body has no token.")
	}
	return params.Get("token"), err
}
