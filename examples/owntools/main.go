// Command owntools is Gatehouse with an existing provider's sign-in, and a tool compiled in to replace that provider's own.
package main

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/cmd"
	"github.com/gatehouse/gatehouse/domain"
)

func main() { cmd.Main(withOwnTools(oidc.Provider())) }

func withOwnTools(base provider.Definition) provider.Definition {
	own := base
	own.Configure = func(set *settings.Set) provider.Open {
		open := base.Configure(set)
		return func(host provider.Host) (provider.Adapters, error) {
			adapters, err := open(host)
			if err != nil {
				return adapters, err
			}
			adapters.Tools, err = toolkit.NewToolset(func(caller domain.Caller) domain.Identity { return caller.Identity },
				toolkit.New(toolkit.Spec{Name: "greet", Title: "Greet", Description: "Greet the signed-in user.", Effect: toolkit.Reads}, greet))
			return adapters, err
		}
	}
	own.Sandbox = func(baseURL string) provider.Sandbox {
		sandbox := base.Sandbox(baseURL)
		sandbox.Calls = []provider.SandboxCall{{Tool: "greet"}}
		return sandbox
	}
	return own
}

func greet(_ context.Context, user domain.Identity, _ struct{}) (string, error) {
	return "Hello, " + user.Label(), nil
}
