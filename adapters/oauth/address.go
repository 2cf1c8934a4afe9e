package oauth

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"syscall"
)

var errNotPublic = errors.New("not a public address")

var (
	// globalUnicast is the only part of IPv6 that is allocated for the internet. The NAT64 prefixes
	// and IPv4-compatible addresses, which can stand for a private IPv4 address, lie outside it.
	globalUnicast = netip.MustParsePrefix("2000::/3")

	specialPurpose = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),
		netip.MustParsePrefix("100.64.0.0/10"),    // carrier-grade NAT, and some clouds' own services
		netip.MustParsePrefix("168.63.129.16/32"), // Azure's host agent
		netip.MustParsePrefix("192.0.0.0/24"),
		netip.MustParsePrefix("192.0.2.0/24"),
		netip.MustParsePrefix("192.88.99.0/24"),
		netip.MustParsePrefix("198.18.0.0/15"),
		netip.MustParsePrefix("198.51.100.0/24"),
		netip.MustParsePrefix("203.0.113.0/24"),
		netip.MustParsePrefix("240.0.0.0/4"),
		netip.MustParsePrefix("2001::/23"), // includes Teredo
		netip.MustParsePrefix("2001:db8::/32"),
		netip.MustParsePrefix("2002::/16"), // 6to4
		netip.MustParsePrefix("3fff::/20"),
	}

	nat64 = netip.MustParsePrefix("64:ff9b::/96")
)

// dialerFor returns the dialer for a host and port. Unless the operator has
// listed the host, it refuses each address that the name resolves to and that is not public.
func dialerFor(address string, privateHosts []string) *net.Dialer {
	dialer := &net.Dialer{Timeout: fetchTimeout}
	host, _, _ := net.SplitHostPort(address)
	if !slices.ContainsFunc(privateHosts, func(listed string) bool {
		return strings.EqualFold(listed, address) || strings.EqualFold(strings.Trim(listed, "[]"), host)
	}) {
		dialer.Control = refusePrivate
	}
	return dialer
}

func refusePrivate(_, address string, _ syscall.RawConn) error {
	if resolved, err := netip.ParseAddrPort(address); err != nil || !isPublic(resolved.Addr()) {
		return errNotPublic
	}
	return nil
}

// isPublic reports whether an address is on the internet, as opposed to this machine or its networks.
func isPublic(addr netip.Addr) bool {
	addr = addr.Unmap()
	bytes := addr.As16()
	// An IPv6-only host reaches every IPv4 site through this prefix, so the address inside decides.
	if nat64.Contains(addr) {
		addr = netip.AddrFrom4([4]byte(bytes[12:]))
	}
	if addr.Is6() && (!globalUnicast.Contains(addr) || isISATAP(bytes)) {
		return false
	}
	return addr.IsGlobalUnicast() && !addr.IsPrivate() &&
		!slices.ContainsFunc(specialPurpose, func(p netip.Prefix) bool { return p.Contains(addr) })
}

// isISATAP recognises the interface ids of RFC 5214, which tunnel to an IPv4 address inside a site.
func isISATAP(b [16]byte) bool { return b[8]&^0x03 == 0 && b[9] == 0 && b[10] == 0x5e && b[11] == 0xfe }
