package clients

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/demo"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	serverMetadataPath   = "/.well-known/oauth-authorization-server"
	resourceMetadataPath = "/.well-known/oauth-protected-resource"
)

var paths = []string{"/mcp", "/sse", "/api/mcp"}

type serverMetadata struct {
	Issuer      string   `json:"issuer"`
	Scopes      []string `json:"scopes_supported"`
	AuthMethods []string `json:"token_endpoint_auth_methods_supported"`
	Documents   bool     `json:"client_id_metadata_document_supported"`
	SendsIssuer bool     `json:"authorization_response_iss_parameter_supported"`
}

type resourceMetadata struct {
	Resource string   `json:"resource"`
	Issuers  []string `json:"authorization_servers"`
	Scopes   []string `json:"scopes_supported"`
}

func get[T any](t *testing.T, s *testkit.Server, path string) T {
	t.Helper()
	return testkit.Decode[T](t, s.Do(t, testkit.Request{Path: path}).Want(t, http.StatusOK).Body)
}

func discover(t *testing.T, s *testkit.Server) serverMetadata {
	t.Helper()
	return get[serverMetadata](t, s, serverMetadataPath)
}

// challenged returns a parameter of a response's bearer challenge.
func challenged(t *testing.T, resp testkit.Response, name string) string {
	t.Helper()
	match := regexp.MustCompile(`^Bearer.* ` + name + `="([^"]*)"`).FindStringSubmatch(resp.Header.Get("WWW-Authenticate"))
	if match == nil {
		t.Fatalf("the challenge %q has no %s", resp.Header.Get("WWW-Authenticate"), name)
	}
	return match[1]
}

func TestDiscovery(t *testing.T) {
	t.Parallel()
	s := serve(t)
	server, root := discover(t, s), get[resourceMetadata](t, s, resourceMetadataPath)
	t.Run("Gemini CLI compares the resource with its URL", func(t *testing.T) {
		for _, path := range append([]string{"/mcp/"}, paths...) {
			resp := s.Do(t, testkit.Request{Path: path, Body: "{}"}).Want(t, http.StatusUnauthorized)
			equal(t, "resource_metadata", challenged(t, resp, "resource_metadata"), s.URL+resourceMetadataPath+path)
			equal(t, "resource", get[resourceMetadata](t, s, resourceMetadataPath+path).Resource, s.URL+path)
		}
	})
	t.Run("Claude Code reads the metadata at the root", func(t *testing.T) {
		equal(t, "metadata", root, get[resourceMetadata](t, s, resourceMetadataPath+"/mcp"))
		equal(t, "metadata with a slash", get[resourceMetadata](t, s, resourceMetadataPath+"/"), root)
	})
	t.Run("Copilot CLI compares the issuers literally", func(t *testing.T) {
		equal(t, "authorization_servers", root.Issuers, []string{server.Issuer})
	})
	t.Run("mcp-remote looks only on the MCP host", func(t *testing.T) {
		equal(t, "issuer", server.Issuer, s.URL)
		for _, path := range paths {
			equal(t, "metadata", get[serverMetadata](t, s, serverMetadataPath+path), server)
		}
	})
	t.Run("a client appends the well-known path to its URL", func(t *testing.T) {
		equal(t, "metadata", get[serverMetadata](t, s, "/mcp"+serverMetadataPath), server)
		equal(t, "resource", get[resourceMetadata](t, s, "/sse"+resourceMetadataPath).Resource, s.URL+"/sse")
	})
	t.Run("Claude.ai and Codex need two signs to use a metadata document", func(t *testing.T) {
		equal(t, "documents", server.Documents, true)
		holds(t, "the methods", strings.Join(server.AuthMethods, " "), "none", "private_key_jwt")
	})
	t.Run("Codex finds the resource's scopes in the server's metadata", func(t *testing.T) {
		equal(t, "scopes", server.Scopes, root.Scopes)
	})
	t.Run("Claude Code never steps up, so the first challenge asks for all", func(t *testing.T) {
		scope := challenged(t, s.Do(t, testkit.ListTools("")), "scope")
		tokens := newFlow(t, s).With(url.Values{"scope": {scope}}).Tokens(t, alice)
		s.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusOK, writeTool)
	})
	t.Run("a client probes with any method", func(t *testing.T) {
		for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodDelete} {
			resp := s.Do(t, testkit.Request{Method: method, Path: "/mcp"}).Want(t, http.StatusUnauthorized)
			equal(t, "scope", challenged(t, resp, "scope"), bothScopes)
		}
	})
	t.Run("the documents can be cached", func(t *testing.T) {
		for _, path := range []string{serverMetadataPath, resourceMetadataPath} {
			equal(t, "Cache-Control", s.Do(t, testkit.Request{Path: path}).Header.Get("Cache-Control"), "public, max-age=3600")
		}
	})
}

func TestCodexStripsTheIssuersSlash(t *testing.T) {
	t.Parallel()
	s := serve(t, "--public-url", "HTTPS://MCP.example.com:443/")
	equal(t, "issuer", discover(t, s).Issuer, "https://mcp.example.com")
	equal(t, "authorization_servers", get[resourceMetadata](t, s, resourceMetadataPath).Issuers, []string{"https://mcp.example.com"})
}

func TestClaudeAIAddsASlashToTheOrigin(t *testing.T) {
	t.Parallel()
	s := serve(t)
	slashed := url.Values{"resource": {s.PublicURL + "/"}}
	flow := newFlow(t, s).With(slashed)
	works(t, s, flow.Client.Tokens(t, s.Do(t, spelled(flow.Redeem(flow.Code(t, alice)), params(slashed)))))
}

// go-sdk's client discards metadata whose resource is not its URL to the letter.
func TestGoSDKConnectsHoweverTheURLIsTyped(t *testing.T) {
	t.Parallel()
	s := serve(t)
	each(t, map[string]string{
		"the main path": "/mcp", "the old path": "/sse", "the API path": "/api/mcp",
		"a trailing slash": "/mcp/", "a doubled slash": "//mcp",
	}, func(t *testing.T, path string) {
		session, err := demo.Connect(t.Context(), s.URL+path, &http.Client{Transport: s.HTTP.Transport}, s.Browser(t, alice))
		testkit.Check(t, err)
		defer session.Close()
		holds(t, "the result", (&testkit.Client{Session: session}).Call(t, readTool, "").Text, "ORalice")
	})
}
