package testkit

import (
	"cmp"
	"encoding/json"
	"net/http"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/internal/demo"
)

// Client is go-sdk's MCP client, signed in through its own OAuth flow.
type Client struct {
	Session *mcp.ClientSession
}

// Result is a tool's answer.
type Result struct {
	Text    string
	IsError bool
}

// Connect signs in as one of the sandbox's accounts, with nothing but the server's URL.
// The client signs in again by itself if it gets a 401; use [Server.SignIn] to see statuses.
func (s *Server) Connect(t testing.TB, account string) *Client {
	t.Helper()
	session, err := demo.Connect(t.Context(), s.URL+"/mcp", &http.Client{Transport: s.HTTP.Transport}, s.Browser(t, account))
	Check(t, err)
	t.Cleanup(func() { session.Close() })
	return &Client{Session: session}
}

// Tools lists the tools.
func (c *Client) Tools(t testing.TB) []*mcp.Tool {
	t.Helper()
	listed, err := c.Session.ListTools(t.Context(), nil)
	Check(t, err)
	return listed.Tools
}

// Call runs a tool with arguments written as JSON. A tool's own failure is a result.
func (c *Client) Call(t testing.TB, tool, arguments string) Result {
	t.Helper()
	result, err := c.Session.CallTool(t.Context(), &mcp.CallToolParams{Name: tool, Arguments: json.RawMessage(cmp.Or(arguments, "{}"))})
	if err != nil {
		t.Fatalf("%s %s: %v", tool, arguments, err)
	}
	return Result{Text: demo.Text(result), IsError: result.IsError}
}

// Call runs a tool that must succeed, and decodes its answer.
func Call[T any](t testing.TB, c *Client, tool, arguments string) T {
	t.Helper()
	result := c.Call(t, tool, arguments)
	if result.IsError {
		t.Fatalf("%s %s failed: %s", tool, arguments, result.Text)
	}
	return Decode[T](t, result.Text)
}

// Decode reads JSON.
func Decode[T any](t testing.TB, text string) T {
	t.Helper()
	var value T
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return value
}
