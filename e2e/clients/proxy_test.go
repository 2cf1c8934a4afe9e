package clients

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// publicURL is a name in httptest's certificate. It is never looked up.
const publicURL = "https://example.com"

// behindProxy returns the server as it is seen through a proxy on the same machine that ends TLS.
func behindProxy(t *testing.T, s *testkit.Server, keepHost bool) *testkit.Server {
	t.Helper()
	backend, err := url.Parse(s.URL)
	testkit.Check(t, err)
	proxy := httptest.NewTLSServer(testkit.Buffering(&httputil.ReverseProxy{Transport: s.HTTP.Transport, Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(backend)
		r.SetXForwarded()
		if keepHost {
			r.Out.Host = r.In.Host
		}
	}}))
	t.Cleanup(proxy.Close)
	transport := &http.Transport{DialContext: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, proxy.Listener.Addr().String())
	}}
	t.Cleanup(transport.CloseIdleConnections)
	outside := *s
	outside.URL, outside.HTTP = publicURL, &http.Client{Transport: transport, CheckRedirect: s.HTTP.CheckRedirect}
	return &outside
}

func TestBehindAReverseProxy(t *testing.T) {
	t.Parallel()
	type deployment struct {
		keepHost bool
		args     []string
	}
	each(t, map[string]deployment{
		"Claude Code arrives on loopback with the public Host": {keepHost: true},
		"the proxy rewrites Host":                              {},
		"a trusted proxy forwards Host":                        {args: []string{"--trusted-proxy", "127.0.0.0/8"}},
	}, func(t *testing.T, c deployment) {
		s := behindProxy(t, serve(t, append(c.args, "--public-url", publicURL)...), c.keepHost)
		holds(t, "the result", s.Connect(t, alice).Call(t, readTool, "").Text, "ORalice")
		token := staysConnected(t, s, newFlow(t, s)).Access
		openStream(t, s, token).works(t, s, token)
		s.Do(t, spelled(testkit.ListTools(token), header("Origin", publicURL))).Want(t, http.StatusOK)
		s.Do(t, spelled(testkit.ListTools(token), header("Origin", "https://other.example"))).Want(t, http.StatusForbidden)
	})
}

func TestForwardedHeadersCountOnlyFromATrustedProxy(t *testing.T) {
	t.Parallel()
	trusting, wary := serve(t, "--trusted-proxy", "127.0.0.1", "--trusted-proxy", "10.0.0.0/8"), serve(t, "--trusted-proxy", "10.0.0.0/8")
	// recorded registers a client, and returns the address that the audit log gives it.
	recorded := func(t *testing.T, s *testkit.Server, forwardedFor string) string {
		id := register(t, s, spelled(testkit.Request{Path: "/register", Body: testkit.PublicClient}, header("X-Forwarded-For", forwardedFor))).ID
		events, err := openStore(t, s).Events(t.Context(), domain.EventFilter{Types: []domain.EventType{domain.EventClientRegistered}, Limit: 1})
		testkit.Check(t, err)
		equal(t, "the last registration", events[0].ClientID, id)
		return events[0].IP
	}
	type chain struct{ header, client string }
	each(t, map[string]chain{
		"one hop":                      {"203.0.113.7", "203.0.113.7"},
		"two of our proxies":           {"203.0.113.7, 10.1.2.3", "203.0.113.7"},
		"a claim of the client's own":  {"10.9.9.9, 198.51.100.1,203.0.113.7", "203.0.113.7"},
		"a port, and IPv6 in brackets": {"[2001:db8::1]:443, 10.1.2.3:80", "2001:db8::1"},
		"a hop that is no address":     {"203.0.113.7, unknown", "127.0.0.1"},
		"no header":                    {"", "127.0.0.1"},
	}, func(t *testing.T, c chain) {
		equal(t, "from a trusted proxy", recorded(t, trusting, c.header), c.client)
		equal(t, "from anyone else", recorded(t, wary, c.header), "127.0.0.1")
	})
	forwarded := spelled(testkit.Request{Path: serverMetadataPath}, header("X-Forwarded-Host", "rebound.example"))
	trusting.Do(t, forwarded).Want(t, http.StatusForbidden, "--allow-host")
	wary.Do(t, forwarded).Want(t, http.StatusOK)
	forwarded.Header = map[string]string{"Host": "rebound.example", "X-Forwarded-Host": "localhost"}
	wary.Do(t, forwarded).Want(t, http.StatusForbidden)
}
