package domain

import "time"

// Activity is how connecting has gone over a period, on every replica. It leaves out tool
// calls, and the access tokens that were refused for having expired, which is how clients learn to refresh.
type Activity struct {
	Counts []EventCount
	// TokenWaits are the times from the start of a sign-in to its first token.
	TokenWaits []time.Duration
	// Errors groups the failures by step and reason, commonest first.
	Errors []EventGroup
	// FailedConnections groups the failures that have a step by client as well, newest first.
	FailedConnections []EventGroup
	// Recent are the last few events, newest first.
	Recent []Event
}

// EventGroup stands for events that are alike.
type EventGroup struct {
	Count  int   `json:"count"`
	Latest Event `json:"latest"`
}

// EventCount is how many events of one sort a clock hour had.
type EventCount struct {
	Hour time.Time
	Type EventType
	// Step and Failure are empty for successes.
	Step    Step
	Failure Kind
	Count   int
}

// EndsSignIn reports whether the events are sign-ins that got a token, or failed on the way to one.
// A person who says no is neither.
func (c EventCount) EndsSignIn() bool {
	switch c.Step {
	case StepRegister, StepAuthorize, StepConsent, StepProvider, StepToken:
		return c.Failure != ErrDeclined
	}
	return c.Type == EventTokenIssued
}

// EndsRefresh reports whether the events are refreshes, successful or not.
func (c EventCount) EndsRefresh() bool { return c.Type == EventTokenRefreshed || c.Step == StepRefresh }

// Census counts what is live at one moment.
type Census struct {
	AccessTokens int `json:"access_tokens"`
	// Connections are the grants that have had a token, and Users the people who hold them.
	Connections int `json:"connections"`
	Users       int `json:"users"`
}
