// Package provider is how a vendor's adapters plug into the command line.
// A provider package returns a [Definition], and a main passes it to cmd.Main.
package provider

import (
	"net/http"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Definition is everything Gatehouse needs to know about a provider.
type Definition struct {
	// Name is the value of --provider. It is recorded in the store, so it must never change.
	Name string
	// Configure declares the provider's settings, and returns the function
	// that builds its adapters once they have been read and checked.
	Configure func(*settings.Set) Open
	// RequiresAllowList makes --allow mandatory, for a vendor at which anyone may have an account
	// and whose sign-in alone says nothing about who belongs here.
	RequiresAllowList bool
	// Sandbox builds a stand-in for the vendor that will be served at baseURL. It may be nil.
	Sandbox func(baseURL string) Sandbox
}

// Open builds a provider's adapters. It must not call the vendor, whose outage should not stop start-up.
type Open func(Host) (Adapters, error)

// Host is what Gatehouse lends a provider.
type Host struct {
	// Origin is the deployment's public URL.
	Origin domain.Origin
	// CallbackURL is the redirect URI that the operator registers with the vendor.
	CallbackURL string
	// NeedsWorkspace is true when --allow names a workspace, for a vendor that tells of one only when asked.
	NeedsWorkspace bool
	// Upstream returns the HTTP client for a vendor, with the operator's --upstream-rate applied.
	Upstream func(upstream.Vendor) *upstream.Client
	// Fingerprint returns a short keyed hash of a secret. It is stable for the life of the store.
	Fingerprint func(domain.Secret) string
	Log         *zap.Logger
}

// Adapters are a provider's implementations of the ports.
type Adapters struct {
	Identity ports.IdentityProvider
	Tools    ports.MCPToolset
	// Issuer, when not nil, issues the clients' tokens. Gatehouse then signs nobody in, and only verifies.
	Issuer ports.ExternalIssuer
}

// Sandbox is a small stateful stand-in for a vendor. It serves tests and "gatehouse demo".
type Sandbox struct {
	Handler http.Handler
	// Env holds the environment variables that point the provider at the sandbox.
	Env map[string]string
	// Accounts are the people it knows.
	Accounts []SandboxAccount
	// Calls are the tool calls that the demo makes as the first account, in order. The first only reads.
	Calls []SandboxCall
}

// SandboxAccountCookie chooses, by name, the account that a sandbox's own
// sign-in page approves at once. Without it, that is the first account.
const SandboxAccountCookie = "sandbox_account"

// SandboxAccount is one person in a sandbox.
type SandboxAccount struct {
	// Name is a lower-case word that appears, in some letter case, in the result of the sandbox's first call.
	Name string
	// Secret is the key to paste, if the vendor has such keys.
	Secret string
}

// SandboxCall is a tool's name and its arguments as JSON.
type SandboxCall struct {
	Tool      string
	Arguments string
}
