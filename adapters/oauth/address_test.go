package oauth

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
)

// These tests only call functions: nothing is dialled.

func TestIsPublic(t *testing.T) {
	for kind, c := range map[string]struct {
		public    bool
		addresses string
	}{
		"the internet":           {true, "1.1.1.1 172.32.0.1 100.128.0.1 223.255.255.254 2606:4700::1 2001:200::1"},
		"the internet over IPv6": {true, "::ffff:1.1.1.1 64:ff9b::1.1.1.1"},
		"this machine":           {false, "127.0.0.1 127.255.0.1 0.0.0.0 0.1.2.3 ::1 ::"},
		"private networks":       {false, "10.0.0.1 172.16.0.1 172.31.255.255 192.168.0.1 100.64.0.1 fc00::1 fdff::1 fec0::1"},
		"link-local":             {false, "169.254.0.1 fe80::1 fe80::1%eth0"},
		"clouds' own services":   {false, "169.254.169.254 100.100.100.200 168.63.129.16 192.0.0.192 fd00:ec2::254"},
		"multicast and reserved": {false, "224.0.0.1 240.0.0.1 255.255.255.255 198.18.0.1 ff02::1 ff0e::1 100::1 5f00::1"},
		"documentation":          {false, "192.0.2.1 198.51.100.1 203.0.113.1 2001:db8::1 3fff::1"},
		"IPv4-mapped":            {false, "::ffff:127.0.0.1 ::ffff:10.0.0.1 ::ffff:a9fe:a9fe"},
		"IPv4-compatible":        {false, "::127.0.0.1 ::10.0.0.1"},
		"IPv4-translated":        {false, "::ffff:0:127.0.0.1"},
		"NAT64":                  {false, "64:ff9b::127.0.0.1 64:ff9b::10.0.0.1 64:ff9b::100.64.0.1 64:ff9b:1::1.1.1.1"},
		"6to4":                   {false, "2002:7f00:1:: 2002:a00:1::1 192.88.99.1"},
		"Teredo":                 {false, "2001:0:4136:e378:8000:63bf:80ff:fffe"},
		"ISATAP":                 {false, "2606:4700::5efe:10.0.0.1 2606:4700::200:5efe:10.0.0.1"},
		"a zone":                 {false, "2002:7f00:1::%eth0 64:ff9b::10.0.0.1%eth0 ::ffff:10.0.0.1%eth0"},
	} {
		for address := range strings.FieldsSeq(c.addresses) {
			if got := isPublic(netip.MustParseAddr(address)); got != c.public {
				t.Errorf("%s: isPublic(%s) = %t", kind, address, got)
			}
		}
	}
}

func TestOnlyAListedHostMayResolveToAPrivateAddress(t *testing.T) {
	listed := []string{"clients.internal", "pinned.internal:8443", "fd00::1", "[fd00::2]"}
	for address, exempt := range map[string]bool{
		"Clients.Internal:443": true, "pinned.internal:8443": true, "[fd00::1]:443": true, "[fd00::2]:443": true,
		"pinned.internal:443": false, "a.clients.internal:443": false, "clients.internal.example:443": false, "localhost:443": false,
	} {
		check := dialerFor(address, listed).Control
		if (check == nil) != exempt {
			t.Fatalf("%s: exempt = %t", address, check == nil)
		}
		if exempt {
			continue
		}
		for resolved, want := range map[string]error{"1.1.1.1:443": nil, "10.0.0.1:443": errNotPublic, "[::1]:443": errNotPublic, "junk": errNotPublic} {
			if err := check("tcp", resolved, nil); !errors.Is(err, want) {
				t.Errorf("%s at %s: got %v; want %v", address, resolved, err, want)
			}
		}
	}
}
