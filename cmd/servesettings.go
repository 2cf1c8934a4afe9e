package cmd

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"go.uber.org/zap/zapcore"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
)

// serveSettings are everything that an operator tells the server.
type serveSettings struct {
	store    storeSettings
	listener listenerSettings
	gateway  gatewaySettings
	admin    adminListener
	// policy lacks its origin until the listener has a port.
	policy app.Policy
	// openProvider builds the chosen provider's adapters from its own settings.
	openProvider provider.Open

	allowHosts, allowOrigins, metadataHosts []string
	trustedProxies                          []netip.Prefix
	omitIssuer                              bool
	// upstreamRate is nil for the vendor's own limit.
	upstreamRate   *float64
	auditRetention time.Duration
	logLevel       zapcore.Level
}

func (s *serveSettings) declare(set *settings.Set, p Program) {
	s.store.declare(set, p)
	s.listener.declare(set)
	s.gateway.declare(set)
	s.admin.declare(set)
	settings.List(set, &s.trustedProxies, parseNetwork, "trusted-proxy", "address or CIDR range of a proxy whose X-Forwarded-For and -Host count")
	settings.List(set, &s.allowHosts, parseHost, "allow-host", "another Host value to accept, beside the public host and loopback")
	settings.List(set, &s.allowOrigins, parseBrowserOrigin, "allow-origin", "another browser origin that may call the MCP and session routes")
	settings.List(set, &s.metadataHosts, parseHost, "client-metadata-allow-host", "private host whose client metadata may be fetched")
	settings.Switch(set, &s.omitIssuer, "omit-iss", "neither send nor advertise iss, for clients that break on RFC 9207")
	settings.Flag(set, &s.upstreamRate, parseRate, "upstream-rate", "", "upstream requests a second per credential; 0 is no pacing (default: the vendor's limit)")
	settings.Flag(set, &s.auditRetention, settings.Duration, "audit-retention", "90d", "how long audit events are kept; 0 is for ever")
	settings.Flag(set, &s.logLevel, parseLogLevel, "log-level", "info", "debug, info, warn or error")

	policy := &s.policy
	settings.List(set, (*[]domain.AllowRule)(&policy.Allow), domain.ParseAllowRule, "allow", "who may sign in: a verified email, @domain, workspace:ID or * (default: anyone the provider knows)")
	settings.List(set, (*[]domain.RedirectRule)(&policy.Redirects), domain.ParseRedirectRule, "allow-redirect", "a redirect URI, prefix*, site or scheme:// that clients may use (default: any safe URI)")
	settings.Switch(set, &policy.ReadOnly, "read-only", "offer no write tools")
	settings.Flag(set, &policy.AccessTTL, parseLifetime, "access-token-ttl", "1h", "how long an access token lives")
	settings.Flag(set, &policy.RefreshTTL, parseLifetime, "refresh-token-ttl", "90d", "how long an unused refresh token lives")
	settings.Flag(set, &policy.RefreshGrace, settings.Duration, "refresh-grace", "5m", "how long a replaced refresh token still gets the current pair")
	settings.Flag(set, &policy.SessionTTL, parseLifetime, "session-ttl", "24h", "how long a session token lives; also JWT_EXPIRY", "JWT_EXPIRY")
	settings.Flag(set, &policy.RateFree, settings.Count, "rate-limit-free", "100", "MCP requests a minute per free user; 0 is off")
	settings.Flag(set, &policy.RatePremium, settings.Count, "rate-limit-premium", "500", "MCP requests a minute per premium user; 0 is off")
	settings.Flag(set, &policy.RateAnonymous, settings.Count, "rate-limit-anonymous", "600", "registrations, sign-in attempts and failed authentications a minute per address; 0 is off")

	set.Check(func() error {
		switch chosen := s.store.provider; {
		case !set.Given("provider") && chosen.Name == "":
			return errors.New("--provider is required; use one of " + p.providerNames())
		case chosen.RequiresAllowList && !set.Given("allow"):
			return fmt.Errorf("--provider %s needs --allow to say who may sign in; use an email address, @domain, workspace:ID or *", chosen.Name)
		}
		return nil
	})
}
