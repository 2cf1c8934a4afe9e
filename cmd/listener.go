package cmd

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"go.uber.org/fx"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
)

type listenerSettings struct {
	address         string
	publicURL       domain.Origin
	tlsCert, tlsKey string
	tls             *tls.Config
}

func (s *listenerSettings) declare(set *settings.Set) {
	settings.Flag(set, &s.address, parseListenAddress, "listen", "127.0.0.1:8742", "address to listen on")
	settings.Flag(set, &s.publicURL, parsePublicURL, "public-url", "", "URL at which clients reach this server; HTTPS unless loopback (default: from --listen)")
	settings.Flag(set, &s.tlsCert, settings.Text, "tls-cert", "", "PEM certificate chain, to serve HTTPS directly")
	settings.Flag(set, &s.tlsKey, settings.Text, "tls-key", "", "PEM private key for --tls-cert")
	set.Check(s.loadCertificate)
	set.Check(func() error {
		host, _, _ := net.SplitHostPort(s.address)
		everywhere := host == "" || net.ParseIP(host).IsUnspecified()
		switch {
		case s.tlsCert != "" && s.publicURL != domain.Origin{} && !s.publicURL.Secure():
			return errors.New("with --tls-cert, --public-url must start with https://")
		case s.address == "" || set.Given("public-url") || domain.IsLoopbackHost(host) || s.tlsCert != "" && !everywhere:
			return nil
		}
		return fmt.Errorf("--listen %s is not loopback, so --public-url is needed: the https:// URL at which clients reach this server", s.address)
	})
}

func (s *listenerSettings) loadCertificate() error {
	if s.tlsCert == "" && s.tlsKey == "" {
		return nil
	}
	if s.tlsCert == "" || s.tlsKey == "" {
		return errors.New("--tls-cert and --tls-key go together; set both")
	}
	chain, chainErr := settings.ReadText(s.tlsCert)
	key, keyErr := settings.ReadText(s.tlsKey)
	certificate, err := tls.X509KeyPair([]byte(chain), []byte(key))
	if err != nil {
		return fmt.Errorf("--tls-cert and --tls-key must name a PEM certificate and its key: %w", cmp.Or(chainErr, keyErr, err))
	}
	s.tls = &tls.Config{Certificates: []tls.Certificate{certificate}, NextProtos: []string{"h2", "http/1.1"}}
	return nil
}

// listen opens the port and returns the deployment's origin, which with port 0 cannot be known sooner.
func (s *listenerSettings) listen() (net.Listener, domain.Origin, error) {
	listener, err := net.Listen("tcp", s.address)
	if err != nil {
		return nil, domain.Origin{}, fmt.Errorf("%w; choose another address with --listen", err)
	}
	scheme := "http://"
	if s.tls != nil {
		listener, scheme = tls.NewListener(listener, s.tls), "https://"
	}
	if s.publicURL != (domain.Origin{}) {
		return listener, s.publicURL, nil
	}
	host, _, _ := net.SplitHostPort(s.address)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	origin, err := domain.ParseOrigin(scheme + net.JoinHostPort(host, port))
	if err != nil {
		return nil, origin, errors.Join(fmt.Errorf("--listen gives no usable URL; set --public-url: %w", err), listener.Close())
	}
	return listener, origin, nil
}

// listenerFailures takes the first error that stops a listener, and with it the program.
type listenerFailures chan error

// serveHTTP runs a handler for the life of the graph, and drains its requests when the graph stops.
func serveHTTP(life fx.Lifecycle, failures listenerFailures, log *zap.Logger, listener net.Listener, handler http.Handler) *http.Server {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      2 * time.Minute, // reading, the longest tool call, and writing
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          zap.NewStdLog(log),
	}
	life.Append(fx.StartStopHook(
		func() {
			go func() {
				if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
					select {
					case failures <- err:
					default:
					}
				}
			}()
		},
		func(ctx context.Context) error { return errors.Join(server.Shutdown(ctx), server.Close()) },
	))
	return server
}
