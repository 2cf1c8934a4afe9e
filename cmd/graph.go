package cmd

import (
	"context"
	"net"

	"go.uber.org/fx"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/admin"
	"github.com/gatehouse/gatehouse/adapters/mcp"
	"github.com/gatehouse/gatehouse/adapters/oauth"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/ratelimit"
	"github.com/gatehouse/gatehouse/adapters/sessionjwt"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/adapters/web"
	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// graph wires the server: driven adapters behind the ports, the use cases, and the adapters that drive them.
func graph() fx.Option {
	return fx.Options(
		fx.Provide(newLogger, newMetrics),
		fx.Module("driven", fx.Provide(
			fx.Annotate(openStore, fx.As(fx.Self()), fx.As(new(ports.ClientStore)), fx.As(new(ports.GrantStore)),
				fx.As(new(ports.UserStore)), fx.As(new(ports.SignInStore)), fx.As(new(ports.AuditLog)), fx.As(new(ports.ActivityLog))),
			func(store *storage.Store) ports.TokenVault { return store.Vault() },
			openProvider,
			func(adapters provider.Adapters) ports.IdentityProvider { return adapters.Identity },
			func(adapters provider.Adapters) []ports.MCPToolset { return []ports.MCPToolset{adapters.Tools} },
			fx.Annotate(newFetcher, fx.As(fx.Self()), fx.As(new(ports.ClientDocuments))),
			newSessionSigner,
		)),
		fx.Module("app", fx.Provide(
			newGuard, app.NewClients, app.NewSignIns, app.NewCredentials, app.NewTokens,
			app.NewAccess, app.NewSessions, app.NewAccounts, app.NewTools,
		)),
		fx.Module("driving", fx.Provide(
			fx.Annotate(newOAuthServer, fx.As(fx.Self()), fx.As(new(web.Authorizer))),
			newSite, web.NewPages, newAuthority, newMCPHandler, newEndpoints,
		)),
		fx.Invoke(startSweeper, serveAdmin, servePublic),
	)
}

func openStore(ctx context.Context, p Program, s *serveSettings, log *zap.Logger, metrics *admin.Metrics) (*storage.Store, error) {
	opts, err := s.store.options(p.Getenv)
	if err != nil {
		return nil, err
	}
	opts.Log, opts.Observe = log, func(event domain.Event) {
		logEvent(log, event)
		metrics.Observe(event)
	}
	return storage.Open(ctx, opts)
}

func newFetcher(s *serveSettings) *oauth.Fetcher {
	return oauth.NewFetcher(s.metadataHosts, s.policy.Redirects)
}

func newSessionSigner(ctx context.Context, policy app.Policy, store *storage.Store) (ports.SessionSigner, error) {
	secret, err := store.Secret(ctx, "session")
	if err != nil {
		return nil, err
	}
	return sessionjwt.New(policy.Origin, secret)
}

// newGuard counts users' messages across replicas, but addresses in each process, so that strangers cause no writes.
func newGuard(policy app.Policy, store *storage.Store) *app.Guard {
	var shared ports.SharedCounter
	if store.Shared() {
		shared = store
	}
	return app.NewGuard(policy, ratelimit.New(shared), ratelimit.New(nil), store)
}

func newOAuthServer(ctx context.Context, s *serveSettings, store *storage.Store,
	clients *app.Clients, tokens *app.Tokens, guard *app.Guard, fetcher *oauth.Fetcher,
) (*oauth.Server, error) {
	secret, err := store.Secret(ctx, "oauth")
	return oauth.New(oauth.Options{Secret: secret, OmitIssuer: s.omitIssuer}, s.policy, clients, tokens, guard, fetcher), err
}

func newSite(s *serveSettings, identity ports.IdentityProvider, guard *app.Guard, log *zap.Logger) web.Site {
	return web.Site{
		Origin: s.policy.Origin, Provider: identity.Describe(), Log: log, Guard: guard,
		AllowHosts: s.allowHosts, AllowOrigins: s.allowOrigins, TrustedProxies: s.trustedProxies,
	}
}

// authority is whoever issues the clients' tokens: we, or the provider's own authorization server.
type authority struct {
	issuer    string
	scopes    []string
	access    mcp.Authenticator
	endpoints web.Endpoints
}

func newAuthority(policy app.Policy, adapters provider.Adapters, own *oauth.Server, pages *web.Pages,
	access *app.Access, users ports.UserStore, guard *app.Guard,
) authority {
	if external := adapters.Issuer; external != nil {
		return authority{
			issuer: external.Issuer(), scopes: external.Scopes(), access: app.NewExternalAccess(policy, external, users, guard),
			endpoints: web.Endpoints{ServerMetadata: oauth.RelayMetadata(external)},
		}
	}
	return authority{
		issuer: policy.Origin.String(), scopes: policy.Scope().Names(), access: access,
		endpoints: web.Endpoints{
			ServerMetadata: own.Metadata, Register: own.Register, Token: own.Token, Revoke: own.Revoke, Introspect: own.Introspect, Pages: pages,
		},
	}
}

func newMCPHandler(site web.Site, a authority, guard *app.Guard, tools *app.Tools) *mcp.Handler {
	return mcp.NewHandler(mcp.Options{Origin: site.Origin, Title: site.Provider.Title, Version: version(), Scopes: a.scopes}, a.access, guard, tools)
}

func newEndpoints(site web.Site, a authority, handler *mcp.Handler, store *storage.Store) web.Endpoints {
	endpoints := a.endpoints
	endpoints.MCP, endpoints.Ready = handler, store.Ping
	endpoints.ResourceMetadata = oauth.ResourceMetadata(site.Origin, site.Provider.Title, a.issuer, a.scopes)
	return endpoints
}

func servePublic(life fx.Lifecycle, failures listenerFailures, listener net.Listener, site web.Site, endpoints web.Endpoints, handler *mcp.Handler) {
	serveHTTP(life, failures, site.Log, listener, web.NewRouter(site, endpoints)).RegisterOnShutdown(handler.CloseStreams)
}
