// Package clickup is the provider for ClickUp. People sign in through the operator's OAuth app or,
// when there is none, with a personal token, and get tools for tasks, docs, chat and time tracking.
package clickup

import (
	"errors"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/sandbox"
	"github.com/gatehouse/gatehouse/adapters/clickup/internal/tools"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
)

const (
	clientIDVariable     = "CLICKUP_CLIENT_ID"
	clientSecretVariable = "CLICKUP_CLIENT_SECRET"
)

// Provider returns the definition to pass to cmd.Main.
func Provider() provider.Definition {
	return provider.Definition{
		Name:      "clickup",
		Configure: configure,
		Sandbox:   func(baseURL string) provider.Sandbox { return sandbox.New().At(baseURL) },
	}
}

func configure(set *settings.Set) provider.Open {
	var (
		apiURL, authorizeURL string
		app                  api.App
	)
	settings.Flag(set, &apiURL, settings.URL, "clickup-api-url", "https://api.clickup.com/api", "address of the ClickUp API, without its version")
	settings.Flag(set, &authorizeURL, settings.URL, "clickup-authorize-url", "https://app.clickup.com/api", "address of ClickUp's sign-in page")
	settings.Variable(set, &app.ClientID, settings.Text, clientIDVariable, "client id of your ClickUp OAuth app; without an app, people paste a personal token")
	settings.Secret(set, &app.ClientSecret, clientSecretVariable, "client secret of that app")
	set.Check(func() error {
		if set.Given(clientIDVariable) != set.Given(clientSecretVariable) {
			return errors.New("only one of " + clientIDVariable + " and " + clientSecretVariable +
				" is set: set both to sign in through your OAuth app, or neither to use personal tokens")
		}
		return nil
	})
	return func(host provider.Host) (provider.Adapters, error) {
		clickup := api.New(host.Upstream(api.Vendor()), apiURL)
		toolset, err := tools.New(clickup)
		adapters := provider.Adapters{Identity: tokenSignIn{accounts{clickup}}, Tools: toolset}
		if app.ClientID != "" {
			adapters.Identity = oauthSignIn{accounts: accounts{clickup}, app: app, authorizeURL: authorizeURL, callbackURL: host.CallbackURL}
		}
		return adapters, err
	}
}
