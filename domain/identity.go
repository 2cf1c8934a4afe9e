package domain

import (
	"cmp"
	"strings"
	"time"
)

// Identity is who a provider says a person is.
type Identity struct {
	// Subject is the provider's stable id for the person. It keys their credential and grants.
	Subject       string
	Name          string
	Email         string
	EmailVerified bool
	// Workspaces are those the sign-in covers. The first is the main one.
	Workspaces []Workspace
}

// Workspace is a provider's tenant: a team or an organization.
type Workspace struct {
	ID   string
	Name string
}

// Workspace returns the main workspace, or the zero value when there is none.
func (i Identity) Workspace() Workspace {
	if len(i.Workspaces) == 0 {
		return Workspace{}
	}
	return i.Workspaces[0]
}

// Label returns the most recognisable name that the identity has.
func (i Identity) Label() string {
	return OneLine(cmp.Or(i.Email, i.Name, i.Workspace().Name, i.Subject), 120)
}

// Tier selects a user's rate limit.
type Tier string

// The tiers. Everyone starts on the free one.
const (
	TierFree    Tier = "free"
	TierPremium Tier = "premium"
)

// ParseTier reads a tier's name in any letter case.
func ParseTier(name string) (Tier, error) {
	tier := Tier(strings.ToLower(strings.TrimSpace(name)))
	if tier != TierFree && tier != TierPremium {
		return "", ErrInvalid.Withf("%q is not a tier; use %s or %s", name, TierFree, TierPremium)
	}
	return tier, nil
}

// User is a person who has signed in, as of their latest sign-in.
type User struct {
	Identity
	Tier       Tier
	CreatedAt  time.Time
	SignedInAt time.Time
}

// Peer is where a request came from.
type Peer struct {
	IP        string
	UserAgent string
}

// Caller is the authenticated party behind an MCP request.
type Caller struct {
	Identity
	// Credential is empty when an external issuer's token was presented.
	Credential Credential
	ClientID   string
	// GrantID is empty when an external issuer's token was presented.
	GrantID string
	Scope   Scope
	Tier    Tier
	Peer    Peer
}
