package domain_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

func origin(t testing.TB, text string) domain.Origin {
	t.Helper()
	o, err := domain.ParseOrigin(text)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestParseOrigin(t *testing.T) {
	for text, want := range map[string]string{
		"HTTPS://MCP.Example.com.:443/\r\n": "https://mcp.example.com",
		"http://localhost:80":               "http://localhost",
		"https://example.com:80":            "https://example.com:80",
		"http://[::1]:8742//":               "http://[::1]:8742",
	} {
		if got := origin(t, text).String(); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	for _, text := range []string{
		"", "example.com", "ftp://example.com", "https://", "https://.", "https://example.com/mcp", "https://user@example.com", "https://example.com?x",
		"https://example.com:99999", `https://exa"mple.com`, "https://bücher.example", "https://example.com..",
	} {
		if got, err := domain.ParseOrigin(text); err == nil {
			t.Errorf("%q was read as %s", text, got)
		}
	}
}

var resources = map[string]bool{
	"https://mcp.example.com/mcp": true, "https://mcp.example.com": true, "https://mcp.example.com/sse/": true,
	"HTTPS://MCP.EXAMPLE.COM:443/api/mcp": true,
	"http://mcp.example.com/mcp":          false, "https://mcp.example.com:8443/mcp": false, "https://mcp.example.com/other": false,
	"https://mcp.example.com.test/mcp": false, "https://mcp.example.com@other.test/mcp": false, "https://mcp.example.com/mcp?x=1": false,
	"https://mcp.example.com/mcp/../x": false, "https://localhost/mcp": false, "": false,
}

func TestNamesResource(t *testing.T) {
	for resource, want := range resources {
		if got := origin(t, "https://mcp.example.com").NamesResource(resource); got != want {
			t.Errorf("%q: got %v", resource, got)
		}
	}
	local := origin(t, "http://127.0.0.1:8742")
	if !local.NamesResource("http://localhost:8742/mcp") || local.NamesResource("http://localhost:8743/mcp") {
		t.Error("on loopback, the host's spelling must be free and the port fixed")
	}
}

var spellingOfOurResource = regexp.MustCompile(`^(?i:https://mcp\.example\.com)\.?(:|:443)?(/mcp|/sse|/api/mcp)?/*\??#?$`)

func FuzzResource(f *testing.F) {
	for resource := range resources {
		f.Add(resource)
	}
	ours := origin(f, "https://mcp.example.com")
	f.Fuzz(func(t *testing.T, text string) {
		if ours.NamesResource(text) && !spellingOfOurResource.MatchString(strings.TrimSpace(text)) {
			t.Fatalf("%q passes for our resource", text)
		}
		if parsed, err := domain.ParseOrigin(text); err == nil && origin(t, parsed.String()) != parsed {
			t.Fatalf("%q is spelled %s, which reads as something else", text, parsed)
		}
	})
}
