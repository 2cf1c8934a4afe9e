// Package app holds Gatehouse's use cases, one a file. It decides who may do what, and
// knows the outside world only through package ports. No vendor call runs inside a transaction.
package app

import (
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// Policy is the operator's rules.
type Policy struct {
	Origin    domain.Origin
	Allow     domain.AllowList
	Redirects domain.RedirectRules
	ReadOnly  bool

	AccessTTL    time.Duration
	RefreshTTL   time.Duration
	RefreshGrace time.Duration
	SessionTTL   time.Duration

	// The rate limits are per minute, and zero is off.
	RateFree      int
	RatePremium   int
	RateAnonymous int
}

// Scope returns the most that any grant may reach.
func (p Policy) Scope() domain.Scope {
	if p.ReadOnly {
		return domain.ScopeRead
	}
	return domain.ScopeWrite
}

// admits applies today's rules to a grant, which may have been made under others.
func (p Policy) admits(grant domain.Grant) error {
	if !p.Origin.NamesResource(grant.Resource) {
		return domain.ErrUnauthenticated.Withf("The token was issued for another server address. Sign in again.")
	}
	return p.admitsBearer(grant.Identity)
}

// admitsBearer words a refusal by the allow list as a bad token, which leads the client to a new sign-in.
func (p Policy) admitsBearer(identity domain.Identity) error {
	if err := p.Allow.Check(identity); err != nil {
		return domain.ErrUnauthenticated.Withf("%s", domain.Classify(err).Message)
	}
	return nil
}
