package cmd

import (
	"context"

	"go.uber.org/fx"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/gateway"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/adapters/web"
	"github.com/gatehouse/gatehouse/ports"
)

type gatewaySettings struct{ url string }

func (g *gatewaySettings) declare(set *settings.Set) {
	settings.Flag(set, &g.url, gateway.ParseURL, "gateway-url", "", "also serve the tools of this streamable HTTP MCP server")
}

// graph adds the server's tools after the provider's, which therefore win a name clash.
func (g *gatewaySettings) graph() fx.Option {
	if g.url == "" {
		return fx.Options()
	}
	return fx.Options(fx.Provide(newGateway), fx.Decorate(
		func(own []ports.MCPToolset, tools *gateway.Toolset) []ports.MCPToolset { return append(own, tools) },
		func(endpoints web.Endpoints, tools *gateway.Toolset) web.Endpoints {
			endpoints.KeySet = tools.ServeKeys
			return endpoints
		},
		mentionOtherTools,
	))
}

func newGateway(ctx context.Context, life fx.Lifecycle, s *serveSettings, store *storage.Store, log *zap.Logger) (*gateway.Toolset, error) {
	secret, err := store.Secret(ctx, "gateway")
	if err != nil {
		return nil, err
	}
	tools, err := gateway.New(gateway.Options{URL: s.gateway.url, Issuer: s.policy.Origin, Secret: secret, Version: version(), Log: log})
	if err == nil {
		life.Append(fx.StopHook(tools.Close))
	}
	return tools, err
}

// mentionOtherTools keeps the consent page true, since a grant now reaches more than the provider describes.
func mentionOtherTools(site web.Site) web.Site {
	site.Provider.Reads += ", and use this server's other tools that only read"
	if site.Provider.Writes != "" {
		site.Provider.Writes += ", and use this server's other tools that make changes"
	}
	return site
}
