package httpx

import (
	"errors"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const outageRetry = 5 * time.Second

// Status returns the HTTP status for a failure, and sets Retry-After if trying again can help.
func Status(w http.ResponseWriter, err error) int {
	failure := domain.Classify(err)
	switch failure.Kind {
	case domain.ErrUnauthenticated, domain.ErrMalformed, domain.ErrExpired, domain.ErrCredentialDead:
		return http.StatusUnauthorized
	case domain.ErrDenied, domain.ErrDeclined, domain.ErrInsufficientScope:
		return http.StatusForbidden
	case domain.ErrRateLimited:
		w.Header().Set("Retry-After", Seconds(max(failure.RetryAfter, time.Second)))
		return http.StatusTooManyRequests
	case domain.ErrUnavailable, domain.ErrTimeout, domain.ErrOutcomeUnknown:
		w.Header().Set("Retry-After", Seconds(outageRetry))
		return http.StatusServiceUnavailable
	case domain.ErrInternal:
		return http.StatusInternalServerError
	}
	if errors.Is(err, ErrTooLarge) {
		return http.StatusRequestEntityTooLarge
	}
	return http.StatusBadRequest
}

// Seconds writes a duration as headers do, rounded up.
func Seconds(d time.Duration) string { return strconv.Itoa(int(math.Ceil(max(d.Seconds(), 0)))) }

// Problem is how the session routes and the MCP endpoint describe a refusal.
type Problem struct {
	Code    string         `json:"code"`
	Message string         `json:"message"`
	Details ProblemDetails `json:"details"`
}

// ProblemDetails are the parts of a problem that depend on its code.
type ProblemDetails struct {
	ExpiredAt  time.Time `json:"expired_at,omitzero"`
	Reason     string    `json:"reason,omitempty"`
	RetryAfter int       `json:"retry_after,omitempty"`
}

var problemCodes = map[domain.Kind]string{
	domain.ErrInvalid:           "invalid_request",
	domain.ErrNotFound:          "not_found",
	domain.ErrConflict:          "conflict",
	domain.ErrDenied:            "access_denied",
	domain.ErrDeclined:          "access_denied",
	domain.ErrUnauthenticated:   "invalid_token",
	domain.ErrCredentialDead:    "invalid_token",
	domain.ErrMalformed:         "token_malformed",
	domain.ErrExpired:           "token_expired",
	domain.ErrInsufficientScope: "insufficient_scope",
	domain.ErrRateLimited:       "rate_limited",
	domain.ErrTimeout:           "network_timeout",
	domain.ErrUnavailable:       "unavailable",
	domain.ErrOutcomeUnknown:    "unavailable",
	domain.ErrInternal:          "internal_error",
}

// ProblemFor describes a failure.
func ProblemFor(err error) Problem {
	failure := domain.Classify(err)
	return Problem{Code: problemCodes[failure.Kind], Message: failure.Message, Details: ProblemDetails{
		ExpiredAt: failure.ExpiredAt.UTC().Truncate(time.Second), RetryAfter: int(math.Ceil(failure.RetryAfter.Seconds())),
	}}
}

// Write answers with the problem.
func (p Problem) Write(w http.ResponseWriter, status int) {
	WriteJSON(w, status, map[string]Problem{"error": p})
}

// Fail answers with the problem and the status that a failure maps to.
func Fail(w http.ResponseWriter, err error) { ProblemFor(err).Write(w, Status(w, err)) }
