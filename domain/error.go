package domain

import (
	"errors"
	"fmt"
	"time"
)

// Kind says how a caller should react to a failure. Match one with [errors.Is] or [KindOf].
type Kind string

// The kinds of failure. Each transport maps them to its own statuses in one place.
const (
	ErrInvalid           Kind = "invalid"            // the input is wrong, and repeating it will not help
	ErrNotFound          Kind = "not_found"          // missing, or not the caller's to see
	ErrConflict          Kind = "conflict"           // someone else got there first
	ErrDenied            Kind = "denied"             // the operator or the vendor does not allow it
	ErrDeclined          Kind = "declined"           // the person said no
	ErrUnauthenticated   Kind = "unauthenticated"    // the token or client is not recognised
	ErrMalformed         Kind = "malformed"          // the token is not shaped like one of ours
	ErrExpired           Kind = "expired"            // the token was ours, and its time is up
	ErrInsufficientScope Kind = "insufficient_scope" // the grant is read-only
	ErrCredentialDead    Kind = "credential_dead"    // the vendor says the credential will never work
	ErrRateLimited       Kind = "rate_limited"       // try again after [Error.RetryAfter]
	ErrUnavailable       Kind = "unavailable"        // the store or a vendor is down; nothing changed
	ErrTimeout           Kind = "timeout"            // no answer in time; nothing changed
	ErrOutcomeUnknown    Kind = "outcome_unknown"    // a write may or may not have happened
	ErrInternal          Kind = "internal"           // a fault of ours
)

func (k Kind) Error() string { return string(k) }

// Withf returns an error of this kind. The message reaches people and models, so it must hold no secret.
func (k Kind) Withf(format string, args ...any) *Error {
	return &Error{Kind: k, Message: fmt.Sprintf(format, args...)}
}

// Error is a failure with a message that is safe to show, and a cause that is only logged.
type Error struct {
	Kind       Kind
	Message    string
	Cause      error
	RetryAfter time.Duration // with ErrRateLimited, if known
	ExpiredAt  time.Time     // with ErrExpired
}

// Because records the underlying cause and returns e.
func (e *Error) Because(cause error) *Error {
	e.Cause = cause
	return e
}

func (e *Error) Error() string {
	if e.Cause == nil {
		return e.Message
	}
	return e.Message + ": " + e.Cause.Error()
}

// Is matches the error's kind.
func (e *Error) Is(target error) bool { return target == error(e.Kind) }

func (e *Error) Unwrap() error { return e.Cause }

// Classify returns the outermost [Error] in err's chain. Any other error becomes
// [ErrInternal] with its text hidden, since that text could hold anything. err must not be nil.
func Classify(err error) *Error {
	if coded, ok := errors.AsType[*Error](err); ok {
		return coded
	}
	if kind, ok := errors.AsType[Kind](err); ok {
		return kind.Withf("%s", kind).Because(err)
	}
	return ErrInternal.Withf("Something went wrong inside Gatehouse. The server's log has the cause.").Because(err)
}

// KindOf returns the kind that [Classify] finds, or "" for nil.
func KindOf(err error) Kind {
	if err == nil {
		return ""
	}
	return Classify(err).Kind
}

// Outage reports whether a failure of this kind says nothing about the request itself.
// A client must never be told to drop its tokens or its registration over one.
func (k Kind) Outage() bool {
	return k == ErrUnavailable || k == ErrTimeout || k == ErrOutcomeUnknown || k == ErrInternal
}
