// Package openphone is the provider for OpenPhone, which now trades as Quo. People sign in
// with a workspace API key, and get tools for texts, calls, contacts and tasks.
package openphone

import (
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/tools"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
)

// Provider returns the definition to pass to cmd.Main.
func Provider() provider.Definition {
	return provider.Definition{
		Name:      "openphone",
		Configure: configure,
		Sandbox:   func(baseURL string) provider.Sandbox { return sandbox.New().At(baseURL) },
	}
}

func configure(set *settings.Set) provider.Open {
	var apiURL string
	settings.Flag(set, &apiURL, settings.URL, "openphone-api-url", "https://api.quo.com", "address of the OpenPhone (Quo) API")
	return func(host provider.Host) (provider.Adapters, error) {
		api := quo.NewAPI(host.Upstream(quo.Vendor()), apiURL)
		toolset, err := tools.New(api)
		return provider.Adapters{Identity: keySignIn{api: api, fingerprint: host.Fingerprint}, Tools: toolset}, err
	}
}
