package cmd

import (
	"errors"
	"math"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	"go.uber.org/zap/zapcore"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
)

// parseListenAddress reads host:port. A bare port is on loopback.
func parseListenAddress(text string) (string, error) {
	if !strings.Contains(text, ":") {
		text = "127.0.0.1:" + text
	}
	_, port, err := net.SplitHostPort(text)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return "", errors.New("use host:port, such as 127.0.0.1:8742")
	}
	return text, nil
}

func parsePublicURL(text string) (domain.Origin, error) {
	origin, err := domain.ParseOrigin(text)
	if err == nil && !origin.Secure() && !origin.Loopback() {
		return domain.Origin{}, errors.New("use https://; plain HTTP is allowed on loopback only")
	}
	return origin, err
}

func parseNetwork(text string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(text); err == nil {
		addr = addr.Unmap()
		return addr.Prefix(addr.BitLen())
	}
	network, err := netip.ParsePrefix(text)
	if err != nil {
		return network, errors.New("use an IP address, or a range such as 10.0.0.0/8")
	}
	return network, nil
}

// parseHost reads a host with or without a port, or takes one from a URL.
func parseHost(text string) (string, error) {
	if _, err := netip.ParseAddr(text); err == nil {
		return strings.ToLower(text), nil
	}
	if !strings.Contains(text, "://") {
		text = "//" + text
	}
	u, err := url.Parse(strings.ToLower(text))
	if err != nil || u.Hostname() == "" || u.User != nil || strings.Trim(u.Path, "/") != "" || u.Host != "*" && strings.Contains(u.Host, "*") {
		return "", errors.New("use a whole host name, such as mcp.example.com, with or without a port")
	}
	return u.Host, nil
}

// parseBrowserOrigin also takes an application's own scheme, such as that of a browser extension.
func parseBrowserOrigin(text string) (string, error) {
	text = strings.TrimRight(strings.ToLower(text), "/")
	u, err := url.Parse(text)
	if text != "*" && (err != nil || u.Host == "" || strings.Contains(u.Host, "*") || text != u.Scheme+"://"+u.Host) {
		return "", errors.New("use a whole origin with no path, such as https://app.example.com, or *")
	}
	if origin, err := domain.ParseOrigin(text); err == nil {
		return origin.String(), nil
	}
	return text, nil
}

func parseLifetime(text string) (time.Duration, error) {
	d, err := settings.Duration(text)
	if err == nil && d < time.Second {
		return 0, errors.New("use at least 1s")
	}
	return d, err
}

func parseRate(text string) (*float64, error) {
	rate, err := strconv.ParseFloat(text, 64)
	if err != nil || !(rate >= 0 && rate <= math.MaxInt32) {
		return nil, errors.New("use a number of requests a second, 0 or more")
	}
	return &rate, nil
}

func parseLogLevel(text string) (zapcore.Level, error) {
	level, err := zapcore.ParseLevel(text)
	if err != nil || level > zapcore.ErrorLevel {
		return level, errors.New("use debug, info, warn or error")
	}
	return level, nil
}
