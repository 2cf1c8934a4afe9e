// Command gatehouse is a remote MCP server with its own OAuth 2.1 authorization server.
package main

import (
	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/cmd"
)

func main() {
	cmd.Main(clickup.Provider(), openphone.Provider(), clerk.Provider(), oidc.Provider())
}
