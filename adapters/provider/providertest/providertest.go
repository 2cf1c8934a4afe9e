// Package providertest runs the conformance suites of package porttest on a whole provider, against its sandbox:
//
//	func TestConformance(t *testing.T) { providertest.Run(t, Provider(), nil) }
package providertest

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"sync/atomic"
	"testing"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/browser"
	"github.com/gatehouse/gatehouse/internal/demo"
	"github.com/gatehouse/gatehouse/ports/porttest"
)

// publicURL is where the provider is told that Gatehouse is. Nothing is sent there.
const publicURL = "https://gatehouse.example"

// Run checks the provider's sign-in as each of the sandbox's accounts, and its tools with the sandbox's calls.
// env, which may be nil, is laid over the sandbox's variables; an empty value unsets one.
func Run(t *testing.T, definition provider.Definition, env map[string]string) {
	t.Helper()
	var vendor outages
	sandbox, err := demo.StartSandbox(definition, vendor.wrap)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { sandbox.Close() })
	variables := map[string]string{}
	maps.Copy(variables, sandbox.Env)
	maps.Copy(variables, env)
	adapters, err := open(definition, variables)
	if err != nil {
		t.Fatal(err)
	}
	var people []porttest.Person
	for _, account := range sandbox.Accounts {
		people = append(people, person(account, sandbox.URL))
	}
	if !t.Run("IdentityProvider", func(t *testing.T) {
		porttest.IdentityProvider(t, porttest.IdentityFixture{Provider: adapters.Identity, People: people, Outage: vendor.begin})
	}) {
		return
	}
	t.Run("MCPToolset", func(t *testing.T) {
		identity, credential, err := people[0].SignIn(t.Context(), adapters.Identity)
		if err != nil {
			t.Fatal(err)
		}
		fixture := porttest.ToolsetFixture{
			Toolset: adapters.Tools, Caller: domain.Caller{Identity: identity, Credential: credential, Scope: domain.ScopeWrite}, Outage: vendor.begin,
		}
		for _, call := range sandbox.Calls {
			fixture.Calls = append(fixture.Calls, porttest.Call(call))
		}
		porttest.MCPToolset(t, fixture)
	})
}

func open(definition provider.Definition, variables map[string]string) (provider.Adapters, error) {
	var set settings.Set
	build := definition.Configure(&set)
	if err := set.Load(func(name string) string { return variables[name] }); err != nil {
		return provider.Adapters{}, err
	}
	origin, err := domain.ParseOrigin(publicURL)
	if err != nil {
		return provider.Adapters{}, err
	}
	return build(provider.Host{
		Origin: origin, CallbackURL: publicURL + "/auth/callback", Log: zap.NewNop(),
		Fingerprint: func(secret domain.Secret) string { return string(secret.Hash()[:24]) },
		Upstream: func(vendor upstream.Vendor) *upstream.Client {
			vendor.Rate = 0
			return upstream.New(vendor)
		},
	})
}

func person(account provider.SandboxAccount, sandboxURL string) porttest.Person {
	return porttest.Person{Secret: domain.Secret(account.Secret), Approve: func(ctx context.Context, signInURL string) (url.Values, error) {
		page, err := browser.New(http.DefaultTransport, account, sandboxURL).SignIn(ctx, signInURL, nil)
		if err != nil {
			return nil, err
		}
		if len(page.Callback()) == 0 {
			return nil, fmt.Errorf("the sandbox did not redirect to the callback: %s", page)
		}
		return page.Callback(), nil
	}}
}

// outages is a switch that takes a sandbox down.
type outages struct{ down atomic.Bool }

func (o *outages) begin() (end func()) {
	o.down.Store(true)
	return func() { o.down.Store(false) }
}

func (o *outages) wrap(sandbox http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if o.down.Load() {
			http.Error(w, "down for maintenance", http.StatusServiceUnavailable)
			return
		}
		sandbox.ServeHTTP(w, r)
	})
}
