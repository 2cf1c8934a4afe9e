package oauth

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/ory/fosite"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// The error codes that fosite lacks.
var (
	errInvalidTarget   = &fosite.RFC6749Error{ErrorField: "invalid_target"}
	errInvalidMetadata = &fosite.RFC6749Error{ErrorField: "invalid_client_metadata"}
	errInvalidRedirect = &fosite.RFC6749Error{ErrorField: "invalid_redirect_uri"}
)

// as gives a failure of ours the OAuth error code that it takes at this point. It passes nil through.
// Classifying it keeps an unexpected error internal, where it would otherwise pass for the client's fault.
func as(code *fosite.RFC6749Error, err error) error {
	if err == nil {
		return nil
	}
	return code.WithWrap(domain.Classify(err))
}

func refuse(code *fosite.RFC6749Error, format string, args ...any) error {
	return as(code, domain.ErrInvalid.Withf(format, args...))
}

func errorCode(err error) string {
	if coded, ok := errors.AsType[*fosite.RFC6749Error](err); ok {
		return coded.ErrorField
	}
	return fosite.ErrInvalidRequest.ErrorField
}

// toDomain finds our own failure inside one of fosite's, or else words fosite's as ours.
func toDomain(err error) error {
	if ours, ok := errors.AsType[*domain.Error](err); ok {
		return ours
	}
	theirs, ok := errors.AsType[*fosite.RFC6749Error](err)
	switch {
	case !ok:
		return err
	case theirs.CodeField >= http.StatusInternalServerError:
		return errors.Join(err, theirs.Unwrap())
	}
	return domain.ErrInvalid.Withf("%s", domain.OneLine(cmp.Or(theirs.HintField, theirs.DescriptionField), 300))
}

type errorResponse struct {
	Code        string `json:"error"`
	Description string `json:"error_description"`
}

// writeError answers with the code, unless the request itself was not at fault:
// clients throw their tokens away on invalid_grant, and their registration on invalid_client.
func writeError(w http.ResponseWriter, r *http.Request, code string, err error) {
	status := httpx.Status(w, err)
	switch {
	case status == http.StatusInternalServerError:
		code = fosite.ErrServerError.ErrorField
	case status == http.StatusServiceUnavailable || status == http.StatusTooManyRequests:
		code = fosite.ErrTemporarilyUnavailable.ErrorField
	case code == fosite.ErrInvalidClient.ErrorField:
		status = http.StatusUnauthorized
		if r.Header.Get("Authorization") != "" {
			w.Header().Set("WWW-Authenticate", `Basic realm="Gatehouse"`)
		}
	case status != http.StatusRequestEntityTooLarge:
		status = http.StatusBadRequest
	}
	httpx.WriteJSON(w, status, errorResponse{Code: code, Description: description(err)})
}

// description keeps to the characters that RFC 6749 allows in error_description.
func description(err error) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '"':
			return '\''
		case r == '\\' || r < ' ' || r > '~':
			return '?'
		}
		return r
	}, domain.Classify(err).Message)
}
