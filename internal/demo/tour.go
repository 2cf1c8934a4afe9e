package demo

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/browser"
)

// Tour signs in as the sandbox's first account, makes the sandbox's calls, and shows each step.
func Tour(ctx context.Context, out io.Writer, origin domain.Origin, sandbox *Sandbox) error {
	if len(sandbox.Accounts) == 0 {
		return errors.New("the sandbox has no account to sign in as")
	}
	transport := &http.Transport{}
	defer transport.CloseIdleConnections()
	steps := &narrator{out: out, next: transport, sandboxURL: sandbox.URL}
	person := browser.New(steps, sandbox.Accounts[0], origin.String(), sandbox.URL)

	fmt.Fprintf(out, "Gatehouse is at %s, in front of a sandbox. Nothing leaves this machine.\n\nSigning in as %s, with an MCP client that knows only that URL:\n",
		origin.Resource(), sandbox.Accounts[0].Name)
	session, err := Connect(ctx, origin.Resource(), &http.Client{Transport: steps}, person)
	if err != nil {
		return err
	}
	defer session.Close()

	listed, err := session.ListTools(ctx, nil)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "\nConnected with MCP %s. Tools on offer: %d.\n", session.InitializeResult().ProtocolVersion, len(listed.Tools))
	for _, call := range sandbox.Calls {
		result, err := session.CallTool(ctx, &mcp.CallToolParams{Name: call.Tool, Arguments: json.RawMessage(cmp.Or(call.Arguments, "{}"))})
		if err != nil {
			return fmt.Errorf("%s: %w", call.Tool, err)
		}
		if result.IsError {
			return fmt.Errorf("%s: %s", call.Tool, Text(result))
		}
		fmt.Fprintf(out, "\n> %s %s\n%s\n", call.Tool, call.Arguments, domain.OneLine(Text(result), 600))
	}
	return nil
}

// narrator prints the requests of a sign-in as they happen, without their queries.
type narrator struct {
	out        io.Writer
	next       http.RoundTripper
	sandboxURL string
}

var stepNames = map[string]string{
	"POST /mcp": "the client is told where to sign in",
	"GET /.well-known/oauth-protected-resource/mcp": "it finds the authorization server",
	"GET /.well-known/oauth-authorization-server":   "it finds the endpoints",
	"POST /register":     "it registers itself",
	"GET /authorize":     "the browser shows the consent page",
	"POST /authorize":    "the person approves",
	"GET /auth/callback": "the provider sends the browser back",
	"POST /token":        "the client trades its code for tokens",
}

func (n *narrator) RoundTrip(req *http.Request) (*http.Response, error) {
	resp, err := n.next.RoundTrip(req)
	if err != nil || strings.HasPrefix(req.Header.Get("Authorization"), "Bearer ") {
		return resp, err
	}
	request := req.Method + " " + req.URL.Path
	step := stepNames[request]
	if "http://"+req.URL.Host == n.sandboxURL {
		step = "the person signs in at the sandbox"
	}
	fmt.Fprintf(n.out, "  %d  %-46s %s\n", resp.StatusCode, request, step)
	return resp, nil
}
