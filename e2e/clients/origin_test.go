package clients

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	inspector   = "http://localhost:6274"
	allowOrigin = "Access-Control-Allow-Origin"
)

func preflight(path, origin, headers string) testkit.Request {
	return testkit.Request{Method: http.MethodOptions, Path: path, Header: map[string]string{
		"Origin": origin, "Access-Control-Request-Method": http.MethodPost, "Access-Control-Request-Headers": headers,
	}}
}

func TestBrowserClients(t *testing.T) {
	t.Parallel()
	s := serve(t)
	t.Run("MCP Inspector's preflight has no credentials", func(t *testing.T) {
		for _, path := range paths {
			equal(t, allowOrigin, s.Do(t, preflight(path, inspector, "authorization")).Want(t, http.StatusNoContent).Header.Get(allowOrigin), inspector)
			s.Do(t, testkit.Request{Method: http.MethodOptions, Path: path}).Want(t, http.StatusNoContent)
		}
	})
	t.Run("MCP Inspector's preflight names the protocol's headers", func(t *testing.T) {
		for _, names := range []string{"authorization,content-type,mcp-method,mcp-name,mcp-protocol-version,mcp-session-id", "Mcp-Session-Id, Authorization, Mcp-Param-Region"} {
			equal(t, "allowed", s.Do(t, preflight("/mcp", inspector, names)).Header.Get("Access-Control-Allow-Headers"), names)
		}
	})
	t.Run("a page can read the challenge", func(t *testing.T) {
		resp := s.Do(t, spelled(testkit.ListTools(""), header("Origin", inspector))).Want(t, http.StatusUnauthorized)
		equal(t, allowOrigin, resp.Header.Get(allowOrigin), inspector)
		holds(t, "exposed", strings.ToLower(resp.Header.Get("Access-Control-Expose-Headers")), "www-authenticate", "mcp-session-id")
	})
	t.Run("any page can discover, register and redeem, without cookies", func(t *testing.T) {
		const anywhere = "https://app.example"
		for _, req := range []testkit.Request{
			{Path: serverMetadataPath}, {Path: resourceMetadataPath + "/sse"}, {Path: "/register", Body: testkit.PublicClient},
			{Path: "/token", Body: "{}"}, {Path: "/oauth/revoke", Body: "{}"},
			{Path: "/.well-known/openid-configuration"}, // a page that cannot see the 404 takes it for a network failure
		} {
			equal(t, "preflight of "+req.Path, s.Do(t, preflight(req.Path, anywhere, "mcp-protocol-version")).Want(t, http.StatusNoContent).Header.Get(allowOrigin), "*")
			headers := s.Do(t, spelled(req, header("Origin", anywhere))).Header
			equal(t, req.Path, headers.Get(allowOrigin), "*")
			equal(t, "credentials", headers.Get("Access-Control-Allow-Credentials"), "")
		}
	})
	t.Run("no other page can read ours", func(t *testing.T) {
		for _, path := range []string{"/authorize?" + newFlow(t, s).Query.Encode(), "/auth/callback", "/account"} {
			equal(t, path, s.Do(t, spelled(testkit.Request{Path: path}, header("Origin", inspector))).Header.Get(allowOrigin), "")
		}
	})
}

func TestOriginCheck(t *testing.T) {
	t.Parallel()
	s := serve(t, "--allow-origin", "HTTPS://App.Example/", "--allow-origin", "chrome-extension://abc")
	token := s.SignIn(t, alice).Access
	for origin, allowed := range map[string]bool{
		s.PublicURL: true, "http://[::1]:3000": true, "https://claude.ai": true, "https://claude.com": true, "https://ChatGPT.com:443": true,
		"https://app.example": true, "chrome-extension://abc": true,
		"null": false, "http://claude.ai": false, "https://claude.ai.example": false, "https://app.example:8443": false,
		"http://localhost.example": false, "chrome-extension://abcd": false, "https://claude.ai https://other.example": false,
	} {
		want, status := "", http.StatusForbidden
		if allowed {
			want, status = origin, http.StatusOK
		}
		for _, path := range paths {
			equal(t, origin, s.Do(t, spelled(at(path, testkit.ListTools(token)), header("Origin", origin))).Want(t, status).Header.Get(allowOrigin), want)
			equal(t, "preflight from "+origin, s.Do(t, preflight(path, origin, "authorization")).Header.Get(allowOrigin), want)
		}
	}
}

func TestHostCheck(t *testing.T) {
	t.Parallel()
	s := serve(t, "--public-url", "https://mcp.example.com", "--allow-host", "gatehouse.internal", "--allow-host", "10.0.0.5:8742")
	for host, status := range map[string]int{
		"mcp.example.com": http.StatusOK, "MCP.example.com.:443": http.StatusOK, "localhost:1": http.StatusOK, "[::1]": http.StatusOK,
		"gatehouse.internal:8742": http.StatusOK, "10.0.0.5:8742": http.StatusOK,
		"10.0.0.5:80": http.StatusForbidden, "rebound.example": http.StatusForbidden, "mcp.example.com.example": http.StatusForbidden,
	} {
		resp := s.Do(t, spelled(testkit.Request{Path: resourceMetadataPath}, header("Host", host))).Want(t, status)
		if status == http.StatusOK {
			holds(t, "the metadata for "+host, resp.Body, `"resource":"https://mcp.example.com/mcp"`)
		}
		for _, path := range []string{"/healthz", "/readyz"} {
			s.Do(t, spelled(testkit.Request{Path: path}, header("Host", host))).Want(t, http.StatusOK)
		}
	}
}

func TestSecurityHeaders(t *testing.T) {
	t.Parallel()
	each(t, map[string][]string{"HTTP": nil, "HTTPS": {"--public-url", "https://mcp.example.com"}}, func(t *testing.T, args []string) {
		s := serve(t, args...)
		for _, req := range []testkit.Request{
			{Path: "/"}, {Path: "/nowhere"}, {Path: "/healthz"}, {Path: "/token"}, {Path: "/authorize"}, {Path: "/authorize?" + newFlow(t, s).Query.Encode()},
			{Path: "/register", Body: testkit.PublicClient}, testkit.ListTools(""), testkit.ListTools(s.SignIn(t, alice).Access),
			preflight("/mcp", inspector, ""), {Path: "/mcp", Header: map[string]string{"Host": "rebound.example"}},
		} {
			headers := s.Do(t, req).Header
			for name, want := range map[string]string{
				"X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY", "X-XSS-Protection": "1; mode=block",
				"Referrer-Policy": "strict-origin-when-cross-origin", "Cache-Control": "no-store",
			} {
				equal(t, name+" of "+req.Path, headers.Values(name), []string{want})
			}
			holds(t, "the policy of "+req.Path, headers.Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'")
			equal(t, "HSTS on "+req.Path, headers.Get("Strict-Transport-Security") != "", args != nil)
		}
	})
}
