// Package clerk is the provider for Clerk. People sign in through OpenID Connect and Gatehouse issues
// the clients' tokens, or with --clerk-direct Clerk issues them and Gatehouse only verifies.
package clerk

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/gatehouse/gatehouse/adapters/clerk/internal/direct"
	"github.com/gatehouse/gatehouse/adapters/clerk/internal/sandbox"
	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
)

// organizationScope has the person pick an organization. An instance without Organizations refuses it.
const organizationScope = "user:org:read"

// Provider returns the definition to pass to cmd.Main.
func Provider() provider.Definition {
	return provider.Definition{
		Name:      "clerk",
		Configure: configure,
		Sandbox:   func(baseURL string) provider.Sandbox { return sandbox.New(baseURL).Sandbox },
	}
}

type config struct {
	// issuer is what --clerk-issuer says, and keyIssuer what the publishable key does.
	issuer, keyIssuer string
	client            oidc.Client
	direct            bool
	backend           direct.Backend
}

func configure(set *settings.Set) provider.Open {
	var c config
	settings.Flag(set, &c.issuer, oidc.ParseIssuer, "clerk-issuer", "", "the instance's Frontend API URL (default: from CLERK_PUBLISHABLE_KEY)")
	settings.Variable(set, &c.keyIssuer, issuerOfKey, "CLERK_PUBLISHABLE_KEY", "names the Clerk instance, in place of --clerk-issuer")
	requireClient := c.client.Declare(set, "CLERK")
	settings.List(set, &c.client.Scopes, oidc.ParseScope, "clerk-scope", "a scope to ask Clerk for (default: profile, email and, unless direct, offline_access)")
	settings.Switch(set, &c.direct, "clerk-direct", "let Clerk issue the clients' tokens, and only verify them")
	settings.Variable(set, &c.backend.SecretKey, parseSecretKey, "CLERK_SECRET_KEY", "verifies opaque access tokens, with --clerk-direct")
	settings.Flag(set, &c.backend.URL, settings.URL, "clerk-api-url", "https://api.clerk.com", "address of Clerk's Backend API")
	set.Check(func() error {
		switch {
		case !set.Given("clerk-issuer") && !set.Given("CLERK_PUBLISHABLE_KEY"):
			return errors.New("--clerk-issuer or CLERK_PUBLISHABLE_KEY is required; both are under API keys in Clerk's dashboard")
		case c.issuer != "" && c.keyIssuer != "" && c.issuer != c.keyIssuer:
			return fmt.Errorf("--clerk-issuer is %s, but CLERK_PUBLISHABLE_KEY belongs to %s; leave one of them out", c.issuer, c.keyIssuer)
		}
		return nil
	})
	set.Check(func() error {
		if c.direct {
			return nil
		}
		return requireClient()
	})
	return c.open
}

func (c *config) open(host provider.Host) (provider.Adapters, error) {
	address := cmp.Or(c.issuer, c.keyIssuer)
	issuer := oidc.NewIssuer(host, oidc.Vendor{Title: "Clerk", URL: address, WorkspaceClaim: "org_id"})
	client := c.client
	client.Scopes = c.scopes(host.NeedsWorkspace)
	tools, err := issuer.Tools("clerk")
	adapters := provider.Adapters{Identity: issuer.SignIn(client), Tools: tools}
	if c.direct {
		adapters.Issuer = direct.New(host, issuer, address, client.Scopes, c.backend)
	}
	return adapters, err
}

func (c *config) scopes(needsOrganization bool) []string {
	scopes := slices.Clone(c.client.Scopes)
	if scopes == nil {
		scopes = []string{"profile", "email"}
		if !c.direct { // there, whether to ask for a refresh token is the client's business
			scopes = append(scopes, "offline_access")
		}
	}
	if needsOrganization && !slices.Contains(scopes, organizationScope) {
		scopes = append(scopes, organizationScope)
	}
	return scopes
}
