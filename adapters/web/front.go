package web

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// front is what every request meets first.
func (site Site) front(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		httpx.SetSafeHeaders(w.Header())
		if site.Origin.Secure() {
			w.Header().Set("Strict-Transport-Security", "max-age=31536000")
		}
		// Clients follow a redirect with GET, so a doubled or trailing slash is served where it stands.
		r.URL.Path = path.Clean(r.URL.Path)
		site.applyForwarded(r)
		if !site.allowsHost(r.Host) && r.URL.Path != livePath && r.URL.Path != readyPath {
			failure := domain.ErrDenied.Withf("This server does not answer to the host %q. Its operator can set --public-url or --allow-host.", domain.OneLine(r.Host, 100))
			httpx.Fail(w, site.reportMCP(r, failure))
			return
		}
		next.ServeHTTP(w, r)
	})
}

// allowsHost stops DNS rebinding, in which a web page reaches a private server under the page's own host name.
func (site Site) allowsHost(header string) bool {
	header = strings.ToLower(header)
	name := strings.TrimSuffix((&url.URL{Host: header}).Hostname(), ".")
	return name == site.Origin.Hostname() || domain.IsLoopbackHost(name) ||
		slices.ContainsFunc(site.AllowHosts, func(allowed string) bool {
			return allowed == "*" || allowed == header || strings.Trim(allowed, "[]") == name
		})
}

// applyForwarded takes the client's address and host from a trusted proxy's headers.
// Each proxy appends to X-Forwarded-For, so all that lies left of the last untrusted address is the client's own claim.
func (site Site) applyForwarded(r *http.Request) {
	if len(site.TrustedProxies) == 0 {
		return
	}
	client, ok := parseAddress(r.RemoteAddr)
	if !ok || !site.trusts(client) {
		return
	}
	if hosts := listed(r.Header, "X-Forwarded-Host"); len(hosts) > 0 {
		r.Host = hosts[len(hosts)-1]
	}
	for _, hop := range slices.Backward(listed(r.Header, "X-Forwarded-For")) {
		earlier, ok := parseAddress(hop)
		if !ok || !site.trusts(client) {
			break
		}
		client = earlier
	}
	r.RemoteAddr = net.JoinHostPort(client.String(), "0")
}

func (site Site) trusts(addr netip.Addr) bool {
	return slices.ContainsFunc(site.TrustedProxies, func(proxy netip.Prefix) bool { return proxy.Contains(addr) })
}

func listed(header http.Header, name string) []string {
	return strings.Fields(strings.ReplaceAll(strings.Join(header.Values(name), ","), ",", " "))
}

// parseAddress reads an IP address with or without a port.
func parseAddress(text string) (netip.Addr, bool) {
	if host, _, err := net.SplitHostPort(text); err == nil {
		text = host
	}
	addr, err := netip.ParseAddr(strings.Trim(text, "[]"))
	return addr.Unmap().WithZone(""), err == nil
}
