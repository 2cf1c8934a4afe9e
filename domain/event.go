package domain

import "time"

// EventType names what happened.
type EventType string

// The event types.
const (
	EventClientRegistered EventType = "client_registered"
	EventAuthSuccess      EventType = "auth_success"
	EventAuthFailure      EventType = "auth_failure"
	EventConsentGiven     EventType = "consent_given"
	EventConsentRefused   EventType = "consent_refused"
	EventTokenIssued      EventType = "token_issued"
	EventTokenRefreshed   EventType = "token_refreshed"
	EventTokenReused      EventType = "token_reused"
	EventTokenRevoked     EventType = "token_revoked"
	EventTokenRejected    EventType = "token_rejected"
	EventRequestRefused   EventType = "request_refused"
	EventRateLimited      EventType = "rate_limited"
	EventAdminAction      EventType = "admin_action"
	EventAccountDeleted   EventType = "account_deleted"
	EventToolCall         EventType = "tool_call"
	EventToolsetProblem   EventType = "toolset_problem"
)

// EventTypes lists every type.
func EventTypes() []EventType {
	return []EventType{
		EventClientRegistered, EventAuthSuccess, EventAuthFailure, EventConsentGiven, EventConsentRefused,
		EventTokenIssued, EventTokenRefreshed, EventTokenReused, EventTokenRevoked, EventTokenRejected,
		EventRequestRefused, EventRateLimited, EventAdminAction, EventAccountDeleted, EventToolCall, EventToolsetProblem,
	}
}

// Step is the point of a connection at which something failed.
type Step string

// The steps, in the order in which a client meets them.
const (
	StepRequest   Step = "request" // to the MCP endpoint, refused for something other than its token
	StepRegister  Step = "register"
	StepAuthorize Step = "authorize"
	StepConsent   Step = "consent"
	StepProvider  Step = "provider"
	StepToken     Step = "token"
	StepRefresh   Step = "refresh"
	StepBearer    Step = "bearer"
	StepRevoke    Step = "revoke"
	StepInspect   Step = "introspect"
)

// Event is one entry of the audit log. It never holds a secret or a tool's arguments.
// Its JSON form is public, and is also how its details are stored.
type Event struct {
	Time      time.Time    `json:"timestamp"`
	Type      EventType    `json:"event_type"`
	UserID    string       `json:"user_id"`
	ClientID  string       `json:"client_id"`
	IP        string       `json:"ip_address"`
	UserAgent string       `json:"user_agent"`
	Success   bool         `json:"success"`
	Details   EventDetails `json:"details"`
	// Cause is for the server's log, and is not stored.
	Cause error `json:"-"`
}

// EventDetails are the parts of an event that depend on its type.
type EventDetails struct {
	ClientName string `json:"client_name,omitempty"`
	GrantID    string `json:"grant_id,omitempty"`
	Scope      Scope  `json:"scope,omitempty"`
	Step       Step   `json:"step,omitempty"`
	Reason     string `json:"reason,omitempty"`
	Action     string `json:"action,omitempty"`
	Tool       string `json:"tool,omitempty"`
	// Outcome is "ok" or "tool_error" for a tool call that answered, and else the failure's [Kind].
	Outcome string `json:"outcome,omitempty"`
	// DurationMS is a tool call's length, or the time from the start of a sign-in to its first token.
	DurationMS float64 `json:"duration_ms,omitempty"`
}

// NewEvent starts a successful event. The use case that records it sets its time.
func NewEvent(kind EventType, peer Peer) Event {
	return Event{Type: kind, IP: peer.IP, UserAgent: peer.UserAgent, Success: true}
}

// At returns the event with its time set.
func (e Event) At(now time.Time) Event {
	e.Time = now
	return e
}

// Failed returns the event marked as a failure at a step, with the error's safe message as the reason.
func (e Event) Failed(step Step, err error) Event {
	failure := Classify(err)
	e.Success, e.Cause = false, failure.Cause
	e.Details.Step, e.Details.Outcome, e.Details.Reason = step, string(failure.Kind), OneLine(failure.Message, 300)
	return e
}

// Took returns the event with a duration.
func (e Event) Took(d time.Duration) Event {
	e.Details.DurationMS = float64(d.Microseconds()) / 1000
	return e
}

// EventFilter selects events. Every field that is set must match.
type EventFilter struct {
	UserID string
	Types  []EventType
	// FailedOnly leaves out successes.
	FailedOnly bool
	// Since is inclusive, and Until exclusive.
	Since, Until time.Time
	// Limit keeps only that many of the newest. Zero keeps all.
	Limit int
}
