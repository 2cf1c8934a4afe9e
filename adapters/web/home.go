package web

import (
	"fmt"
	"net/http"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

type home struct {
	// SignsIn is false when an external issuer signs people in.
	SignsIn bool
	Clients []clientSetup
}

type clientSetup struct{ Name, Steps, Snippet string }

var homePage = newPage[home]("home.html")

func (site Site) home(signsIn bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			w.Header().Set("Allow", http.MethodGet)
			failure := domain.ErrInvalid.Withf("This is the home page. The URL for an MCP client is %s.", site.Origin.Resource())
			httpx.ProblemFor(site.reportMCP(r, failure)).Write(w, http.StatusMethodNotAllowed)
			return
		}
		homePage.show(w, site, http.StatusOK, home{SignsIn: signsIn, Clients: clientSetups(site.Origin.Resource())})
	}
}

func clientSetups(url string) []clientSetup {
	config := func(section, server string) string {
		return fmt.Sprintf("{\n  %q: {\n    \"gatehouse\": { %s }\n  }\n}", section, server)
	}
	return []clientSetup{
		{"Claude", "In Settings, open Connectors, choose Add custom connector, and enter this URL.", url},
		{"Claude Code", "Run this, then /mcp inside Claude Code to sign in.", "claude mcp add --transport http gatehouse " + url},
		{"ChatGPT", "Turn on developer mode in Settings, create a connector with OAuth, and enter this URL.", url},
		{"Codex", "Run these.", "codex mcp add gatehouse --url " + url + "\ncodex mcp login gatehouse"},
		{"Cursor", "Add this to ~/.cursor/mcp.json.", config("mcpServers", fmt.Sprintf(`"url": %q`, url))},
		{"VS Code", "Add this to .vscode/mcp.json.", config("servers", fmt.Sprintf(`"type": "http", "url": %q`, url))},
		{"Gemini CLI", "Run this, then /mcp auth gatehouse inside Gemini CLI.", "gemini mcp add --transport http gatehouse " + url},
		{"A client that only runs local servers", "Add this to its configuration. mcp-remote makes the connection.",
			config("mcpServers", fmt.Sprintf(`"command": "npx", "args": ["-y", "mcp-remote", %q]`, url))},
	}
}
