package domain

import (
	"slices"
	"time"
)

// SignInLifetime is how long each stage of a sign-in may take.
const SignInLifetime = 10 * time.Minute

// Purpose is what a sign-in ends in.
type Purpose string

// The purposes.
const (
	PurposeClient  Purpose = "client"  // a code for an OAuth client
	PurposeSession Purpose = "session" // a session token for a script
	PurposeAccount Purpose = "account" // the person's own account page
)

// Stage is what a sign-in is waiting for. Each stage has an id of its own.
type Stage string

// The stages.
const (
	StageForm     Stage = "form"     // the person to submit our page
	StageCallback Stage = "callback" // the provider to send the browser back
	StageAccount  Stage = "account"  // the person to finish with their account page
)

// Authorization is a client's request for access, once checked.
type Authorization struct {
	ClientID     string
	ClientName   string
	ClientSource ClientSource
	Scope        Scope
	// State is the client's own, returned byte for byte. It may be empty.
	State string
	Proof CodeProof
}

// SignIn is a sign-in under way.
type SignIn struct {
	// ID is known to the browser, as a form field, a state or a cookie. Only its hash is stored.
	ID      Secret
	Purpose Purpose
	Stage   Stage
	// Browser is the hash of the cookie of the browser that began it.
	Browser Hash
	// Authorization is set for PurposeClient, Handshake at StageCallback, and Subject once it is known.
	Authorization Authorization
	Handshake     Handshake
	Subject       string

	StartedAt time.Time
	ExpiresAt time.Time
}

// BelongsTo reports whether a browser with these cookies may continue the sign-in. Any browser may
// continue a session sign-in, so that a script can hand it to one; it yields a token to that browser alone.
func (s SignIn) BelongsTo(cookies []Secret) bool {
	return s.Purpose == PurposeSession || slices.ContainsFunc(cookies, s.Browser.Matches)
}

// Event starts an audit event about the sign-in.
func (s SignIn) Event(kind EventType, peer Peer) Event {
	event := NewEvent(kind, peer)
	event.UserID, event.ClientID, event.Details.ClientName = s.Subject, s.Authorization.ClientID, s.Authorization.ClientName
	if s.Purpose != PurposeClient {
		event.ClientID = string(s.Purpose)
	}
	return event
}
