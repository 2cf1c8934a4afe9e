// Command notes is Gatehouse with one provider, for a made-up notes service. docs/extending.md walks through it.
package main

import (
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/cmd"
)

var notes = provider.Definition{Name: "notes", Configure: configure, Sandbox: newSandbox}

func main() { cmd.Main(notes) }

func configure(set *settings.Set) provider.Open {
	var apiURL string
	settings.Flag(set, &apiURL, settings.URL, "notes-api-url", "https://notes.example", "address of the Notes API")
	return func(host provider.Host) (provider.Adapters, error) {
		service := api{url: apiURL, http: host.Upstream(upstream.Vendor{Name: "Notes", Explain: explain})}
		tools, err := newTools(service)
		return provider.Adapters{Identity: signIn{service}, Tools: tools}, err
	}
}
