// Package oidc is the provider for any OpenID Connect issuer.
// Its [Issuer] is also the base for a provider that is made for one vendor.
package oidc

import (
	"cmp"
	"errors"
	"net/url"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/oidc/sandbox"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
)

// Provider returns the definition to pass to cmd.Main.
func Provider() provider.Definition {
	return provider.Definition{Name: "oidc", Configure: configure, RequiresAllowList: true, Sandbox: newSandbox}
}

func configure(set *settings.Set) provider.Open {
	var (
		vendor Vendor
		client Client
	)
	settings.Flag(set, &vendor.URL, ParseIssuer, "oidc-issuer", "", "the OpenID Connect issuer's URL")
	settings.Flag(set, &vendor.Title, settings.Text, "oidc-name", "", "what the pages call the issuer (default: its host)")
	settings.Flag(set, &vendor.WorkspaceClaim, settings.Text, "oidc-workspace-claim", "org_id", "the claim that --allow workspace:ID is compared with")
	settings.List(set, &client.Scopes, ParseScope, "oidc-scope", "a scope to ask for beside openid (default: profile, email and offline_access)")
	settings.Flag(set, &client.Prompt, parsePrompt, "oidc-prompt", promptConsent, "the prompt to ask the issuer for: consent, login, select_account or off")
	set.Check(func() error {
		if !set.Given("oidc-issuer") {
			return errors.New("--oidc-issuer is required; give the issuer's URL, such as https://login.example.com")
		}
		return nil
	})
	set.Check(client.Declare(set, "OIDC"))

	return func(host provider.Host) (provider.Adapters, error) {
		address, err := url.Parse(vendor.URL)
		if err != nil {
			return provider.Adapters{}, err
		}
		vendor.Title = cmp.Or(vendor.Title, address.Host)
		issuer := NewIssuer(host, vendor)
		tools, err := issuer.Tools("oidc")
		return provider.Adapters{Identity: issuer.SignIn(client), Tools: tools}, err
	}
}

// promptConsent is what OpenID Connect wants beside offline_access. Strict issuers give no refresh token without it.
const promptConsent = "consent"

func parsePrompt(text string) (string, error) {
	switch prompt := strings.ToLower(text); prompt {
	case promptConsent, "login", "select_account":
		return prompt, nil
	case "off":
		return "", nil
	}
	return "", errors.New("use consent, login, select_account or off")
}

func newSandbox(baseURL string) provider.Sandbox {
	issuer := sandbox.New(baseURL, sandbox.Dialect{})
	return provider.Sandbox{
		Handler: issuer, Accounts: issuer.Accounts(), Calls: []provider.SandboxCall{{Tool: "oidc_user_get"}},
		Env: map[string]string{
			"GATEHOUSE_OIDC_ISSUER": baseURL, "OIDC_CLIENT_ID": sandbox.ClientID, "OIDC_CLIENT_SECRET": sandbox.ClientSecret,
			"GATEHOUSE_ALLOW": "*",
		},
	}
}
