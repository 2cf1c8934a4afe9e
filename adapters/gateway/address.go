package gateway

import (
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/settings"
)

// ParseURL reads a server's address as [settings.URL] does, but also takes plain
// HTTP to a private network, which is where a server behind Gatehouse usually is.
func ParseURL(text string) (string, error) {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "http" {
		return settings.URL(text)
	}
	u.Scheme = "https"
	secure, err := settings.URL(u.String())
	if err != nil {
		return "", err
	}
	if !isPrivate(strings.ToLower(u.Hostname())) {
		return "", errors.New("use https://; plain HTTP needs a private address, a name with no dot, or one in .internal, .local or .svc")
	}
	return "http" + strings.TrimPrefix(secure, "https"), nil
}

func isPrivate(host string) bool {
	if address, err := netip.ParseAddr(host); err == nil {
		return address.IsLoopback() || address.IsPrivate()
	}
	dot := strings.LastIndex(host, ".")
	return dot < 0 || slices.Contains([]string{".internal", ".local", ".svc"}, host[dot:])
}
