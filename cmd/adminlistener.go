package cmd

import (
	"errors"
	"fmt"
	"net"
	"strings"

	"go.uber.org/fx"

	"github.com/gatehouse/gatehouse/adapters/admin"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/web"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	adminTokenVariable = "GATEHOUSE_ADMIN_TOKEN"
	// minAdminToken is what stands between the token and guessing, since attempts are not limited.
	minAdminToken = 16
)

// adminListener is the port of the dashboard and the metrics. Without an address, it does nothing.
type adminListener struct {
	address string
	token   domain.Secret
	port    net.Listener
}

func (a *adminListener) declare(set *settings.Set) {
	settings.Flag(set, &a.address, parseListenAddress, "admin-listen", "", "address for the dashboard and metrics (default: off)")
	settings.Variable(set, &a.token, parseAdminToken, adminTokenVariable, "password of the dashboard and metrics; required off loopback")
	set.Check(func() error {
		if host, _, _ := net.SplitHostPort(a.address); a.address == "" || domain.IsLoopbackHost(host) || set.Given(adminTokenVariable) {
			return nil
		}
		return fmt.Errorf(`--admin-listen %s is not loopback, so %s is needed; make one with "openssl rand -hex 32"`, a.address, adminTokenVariable)
	})
}

func parseAdminToken(text string) (domain.Secret, error) {
	if len(text) < minAdminToken {
		return "", fmt.Errorf(`use at least %d characters; make a token with "openssl rand -hex 32"`, minAdminToken)
	}
	if strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", errors.New("use ASCII with no spaces, so that it can go in a header")
	}
	return domain.Secret(text), nil
}

func (a *adminListener) listen() (err error) {
	if a.address == "" {
		return nil
	}
	if a.port, err = net.Listen("tcp", a.address); err != nil {
		return fmt.Errorf("%w; choose another address with --admin-listen", err)
	}
	return nil
}

func (a *adminListener) close() {
	if a.port != nil {
		_ = a.port.Close() // its server has usually done so
	}
}

// announce puts the listener's URL into a line of text, or returns nothing when the listener is off.
func (a *adminListener) announce(format string) string {
	if a.port == nil {
		return ""
	}
	return fmt.Sprintf(format, "http://"+a.port.Addr().String())
}

func newMetrics() *admin.Metrics { return admin.NewMetrics(version()) }

func serveAdmin(life fx.Lifecycle, failures listenerFailures, s *serveSettings, site web.Site, metrics *admin.Metrics, activity ports.ActivityLog) {
	if s.admin.port == nil {
		return
	}
	opts := admin.Options{Token: s.admin.token, Origin: site.Origin, Provider: site.Provider.Title, Log: site.Log}
	serveHTTP(life, failures, site.Log, s.admin.port, admin.NewHandler(opts, metrics, activity))
}
