package check

import (
	"strings"
	"testing"
)

func TestParseEndpoint(t *testing.T) {
	for text, want := range map[string]string{
		"HTTPS://MCP.Example.com/Mcp/#top": "https://mcp.example.com/Mcp/",
		"http://localhost:8742/mcp?team=1": "http://localhost:8742/mcp?team=1",
	} {
		if got, err := ParseEndpoint(" " + text + "\n"); err != nil || got.String() != want {
			t.Errorf("%q: got %v, %v; want %s", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"":                                   "full address",
		"mcp.example.com/mcp":                "full address",
		"ftp://mcp.example.com":              "full address",
		"http://mcp.example.com/mcp":         "https://",
		"https://me:hunter2@mcp.example.com": "password",
	} {
		if _, err := ParseEndpoint(text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v; want %q", text, err, want)
		}
	}
}

// The fence is asked directly, so nothing is dialled.
func TestFence(t *testing.T) {
	const public = "1.2.3.4:443"
	for _, private := range []string{"127.0.0.1:80", "[::1]:80", "10.0.0.1:443", "[::ffff:192.168.0.1]:443", "169.254.0.1:80", "100.64.0.1:443", "0.0.0.0:80", "[fd00::1]:443"} {
		var fromPublic, fromPrivate fence
		for i, step := range []struct {
			fence   *fence
			address string
			allowed bool
		}{
			{&fromPublic, public, true}, {&fromPublic, private, false}, {&fromPublic, public, true},
			{&fromPrivate, private, true}, {&fromPrivate, public, true}, {&fromPrivate, private, true},
		} {
			if err := step.fence.control("tcp", step.address, nil); (err == nil) != step.allowed {
				t.Errorf("%s, step %d: got %v", private, i, err)
			}
		}
	}
}
