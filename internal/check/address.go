package check

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"sync"
	"syscall"

	"github.com/gatehouse/gatehouse/domain"
)

// ParseEndpoint reads the URL that a person would give a client. Its path is kept as written, as a client keeps it.
func ParseEndpoint(text string) (*url.URL, error) {
	endpoint, err := parseSecure(strings.TrimSpace(text))
	if err != nil {
		return nil, fmt.Errorf("the URL %w", err)
	}
	endpoint.Host, endpoint.Fragment = strings.ToLower(endpoint.Host), ""
	return endpoint, nil
}

// parseSecure reads a URL that is fit to be sent a secret, or to be opened in a browser.
func parseSecure(text string) (*url.URL, error) {
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Hostname() == "" || u.Scheme != "https" && u.Scheme != "http":
		return nil, errors.New("must be a full address, such as https://mcp.example.com/mcp")
	case u.User != nil:
		return nil, errors.New("must have no user name or password")
	case u.Scheme == "http" && !domain.IsLoopbackHost(u.Hostname()):
		return nil, errors.New("must use https://; plain HTTP is allowed on loopback only")
	}
	return u, nil
}

func originOf(u *url.URL) string {
	origin := u.Scheme + "://" + u.Host
	if canonical, err := domain.ParseOrigin(origin); err == nil {
		return canonical.String()
	}
	return origin
}

func newTransport() *http.Transport {
	dialer := &net.Dialer{Control: new(fence).control}
	return &http.Transport{Proxy: http.ProxyFromEnvironment, DialContext: dialer.DialContext, ForceAttemptHTTP2: true}
}

// fence keeps a public server's metadata from aiming the check at this machine or its network.
// The first address dialled is the one that the person chose.
type fence struct {
	once          sync.Once
	startedPublic bool
}

func (f *fence) control(_, address string, _ syscall.RawConn) error {
	target, err := netip.ParseAddrPort(address)
	if err != nil {
		return err
	}
	addr := target.Addr().Unmap()
	public := addr.IsGlobalUnicast() && !addr.IsPrivate() && !sharedAddresses.Contains(addr)
	f.once.Do(func() { f.startedPublic = public })
	if f.startedPublic && !public {
		return errors.New("a public server may not point to a private address")
	}
	return nil
}

// sharedAddresses (RFC 6598) are what overlay networks give their machines.
var sharedAddresses = netip.MustParsePrefix("100.64.0.0/10")
