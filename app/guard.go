package app

import (
	"context"
	"math"
	"net/netip"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Guard applies the rate limits and records refusals. Signed-in traffic counts against the user alone,
// so strangers behind the same address, such as a hosted client's other customers, cannot lock anyone out.
type Guard struct {
	policy Policy
	shared ports.RateLimiter
	local  ports.RateLimiter
	audit  ports.AuditLog
}

// NewGuard returns the use case. Messages are counted by the shared limiter, and addresses and refreshes by the local one.
func NewGuard(policy Policy, shared, local ports.RateLimiter, audit ports.AuditLog) *Guard {
	return &Guard{policy: policy, shared: shared, local: local, audit: audit}
}

// Spend counts n messages against the caller's tier. The quota is valid also with [domain.ErrRateLimited].
func (g *Guard) Spend(ctx context.Context, caller domain.Caller, n int) (domain.Quota, error) {
	limit := g.policy.RateFree
	if caller.Tier == domain.TierPremium {
		limit = g.policy.RatePremium
	}
	return g.take(ctx, g.shared, caller.Subject, n, limit, callerEvent(domain.EventRateLimited, caller))
}

// minRefreshRate leaves room for all of a person's clients, however low the limit on messages is.
const minRefreshRate = 60

// spendRefresh counts a refresh against its user, apart from their messages.
func (g *Guard) spendRefresh(ctx context.Context, peer domain.Peer, grant domain.Grant) error {
	if g.policy.RateFree == 0 {
		return nil
	}
	limit := max(g.policy.RateFree, minRefreshRate)
	_, err := g.take(ctx, g.local, "refresh "+grant.Identity.Subject, 1, limit, grant.Event(domain.EventRateLimited, peer))
	return err
}

// admit counts one anonymous request against its address.
func (g *Guard) admit(ctx context.Context, peer domain.Peer) error {
	_, err := g.take(ctx, g.local, network(peer.IP), 1, g.policy.RateAnonymous, domain.NewEvent(domain.EventRateLimited, peer))
	return err
}

// Refuse records a failure and counts it against its address. It returns the error to
// answer with: the cause, or [domain.ErrRateLimited] once the address has failed too often.
func (g *Guard) Refuse(ctx context.Context, event domain.Event, step domain.Step, cause error) error {
	kind := domain.KindOf(cause)
	// An expired token must always get its 401, or the client would never refresh it.
	if kind != domain.ErrExpired && kind != domain.ErrRateLimited && !kind.Outage() {
		if err := g.admit(ctx, domain.Peer{IP: event.IP, UserAgent: event.UserAgent}); err != nil {
			return err
		}
	}
	return g.Report(event, step, cause)
}

// Report records a failure of a request that has been counted already, and returns the cause.
func (g *Guard) Report(event domain.Event, step domain.Step, cause error) error {
	g.audit.Record(event.Failed(step, cause).At(time.Now()))
	return cause
}

// ReportRequest is [Guard.Report] for an MCP request that is refused for something
// other than its token. Before authentication, the caller has only its peer.
func (g *Guard) ReportRequest(caller domain.Caller, cause error) error {
	return g.Report(callerEvent(domain.EventRequestRefused, caller), domain.StepRequest, cause)
}

func (g *Guard) take(ctx context.Context, limiter ports.RateLimiter, key string, n, limit int, refusal domain.Event) (domain.Quota, error) {
	if limit == 0 {
		return domain.Quota{}, nil
	}
	quota, granted, err := limiter.Take(ctx, key, n, limit)
	if err != nil || granted {
		return quota, err
	}
	wait := max(time.Until(quota.ResetsAt), time.Second)
	failure := domain.ErrRateLimited.Withf("The limit of %d requests a minute is used up. Try again in %.0f seconds.", limit, math.Ceil(wait.Seconds()))
	failure.RetryAfter = wait
	return quota, g.Report(refusal, "", failure)
}

// network returns the address, or for IPv6 its /64, all of which one subscriber controls.
func network(ip string) string {
	if addr, err := netip.ParseAddr(ip); err == nil && addr.Is6() {
		return netip.PrefixFrom(addr, 64).Masked().String()
	}
	return ip
}

func callerEvent(kind domain.EventType, caller domain.Caller) domain.Event {
	event := domain.NewEvent(kind, caller.Peer)
	event.UserID, event.ClientID, event.Details.GrantID = caller.Subject, caller.ClientID, caller.GrantID
	return event
}
