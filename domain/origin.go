package domain

import (
	"cmp"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ResourcePaths returns the paths under which the one MCP resource is served. The first is its main name.
func ResourcePaths() []string { return []string{"/mcp", "/sse", "/api/mcp"} }

// Origin is a scheme, host and port in canonical spelling: lower case, no default port, no trailing slash.
// A deployment's public origin is also its OAuth issuer.
type Origin struct {
	scheme, host, port string
}

// ParseOrigin reads an http or https URL that has no path, query or user name.
func ParseOrigin(text string) (Origin, error) {
	origin, path, ok := splitURL(text)
	if !ok {
		return Origin{}, ErrInvalid.Withf("it must look like https://mcp.example.com")
	}
	if path != "" {
		return Origin{}, ErrInvalid.Withf("it must have no path; use %s", origin)
	}
	return origin, nil
}

// splitURL separates a plain http(s) URL into its origin and its path without trailing slashes.
func splitURL(text string) (origin Origin, path string, ok bool) {
	u, err := url.Parse(strings.TrimSpace(text))
	if err != nil || !hasPlainHost(u) || u.User != nil || u.RawQuery != "" || u.Fragment != "" {
		return Origin{}, "", false
	}
	defaultPort, ok := map[string]string{"http": "80", "https": "443"}[u.Scheme]
	if !ok {
		return Origin{}, "", false
	}
	origin = Origin{scheme: u.Scheme, host: strings.TrimSuffix(strings.ToLower(u.Hostname()), "."), port: u.Port()}
	if origin.port == defaultPort {
		origin.port = ""
	}
	return origin, strings.TrimRight(u.EscapedPath(), "/"), true
}

var hostName = regexp.MustCompile(`^([\w-]+\.)*[\w-]+\.?$`)

// hasPlainHost wants an ASCII name or an IP address, and a port that can exist. Package url
// decodes percent signs in a host, which would let a look-alike name through to our pages.
func hasPlainHost(u *url.URL) bool {
	if _, err := strconv.ParseUint(cmp.Or(u.Port(), "0"), 10, 16); err != nil {
		return false
	}
	addr, err := netip.ParseAddr(u.Hostname())
	return err == nil && addr.Zone() == "" && addr.Is6() == strings.HasPrefix(u.Host, "[") || hostName.MatchString(u.Hostname())
}

func (o Origin) String() string {
	host := o.host
	if strings.Contains(host, ":") {
		host = "[" + host + "]"
	}
	if o.port != "" {
		host += ":" + o.port
	}
	return o.scheme + "://" + host
}

// Hostname returns the host without its port.
func (o Origin) Hostname() string { return o.host }

// Secure reports whether the scheme is https.
func (o Origin) Secure() bool { return o.scheme == "https" }

// Loopback reports whether the host is this machine.
func (o Origin) Loopback() bool { return IsLoopbackHost(o.host) }

// Resource returns the URL that people give their MCP client, which is also every token's audience.
func (o Origin) Resource() string { return o.String() + ResourcePaths()[0] }

// Spelled returns o as a request's Host header spells it. The result differs from o only
// on loopback, where localhost, 127.0.0.1 and [::1] on one port name the same server.
func (o Origin) Spelled(hostHeader string) Origin {
	if other, err := ParseOrigin(o.scheme + "://" + hostHeader); err == nil && o.sameServer(other) {
		return other
	}
	return o
}

func (o Origin) sameServer(other Origin) bool {
	aliases := []string{"localhost", "127.0.0.1", "::1"}
	return o == other || o.scheme == other.scheme && o.port == other.port &&
		slices.Contains(aliases, o.host) && slices.Contains(aliases, other.host)
}

// Serves reports whether rawURL is any spelling of this origin, bare or with one of the paths.
func (o Origin) Serves(rawURL string, paths ...string) bool {
	origin, path, ok := splitURL(rawURL)
	return ok && o.sameServer(origin) && (path == "" || slices.Contains(paths, path))
}

// NamesResource reports whether an RFC 8707 resource or a token's audience means our MCP resource.
func (o Origin) NamesResource(resource string) bool { return o.Serves(resource, ResourcePaths()...) }

// IsLoopbackHost reports whether a host name, without port or brackets, is localhost or a loopback address.
func IsLoopbackHost(host string) bool {
	if strings.EqualFold(host, "localhost") {
		return true
	}
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback()
}
