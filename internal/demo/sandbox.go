// Package demo takes a real MCP client through a server that stands on a provider's sandbox.
package demo

import (
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/gatehouse/gatehouse/adapters/provider"
)

// Sandbox is a provider's sandbox, served on loopback.
type Sandbox struct {
	provider.Sandbox
	URL    string
	server *http.Server
}

// StartSandbox serves the provider's sandbox, inside wrap unless that is nil.
func StartSandbox(definition provider.Definition, wrap func(http.Handler) http.Handler) (*Sandbox, error) {
	if definition.Sandbox == nil {
		return nil, fmt.Errorf("the provider %q has no sandbox", definition.Name)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &Sandbox{URL: "http://" + listener.Addr().String()}
	s.Sandbox = definition.Sandbox(s.URL)
	s.server = &http.Server{Handler: s.Handler, ReadHeaderTimeout: 10 * time.Second}
	if wrap != nil {
		s.server.Handler = wrap(s.Handler)
	}
	go s.server.Serve(listener) //nolint:errcheck // it ends when Close is called
	return s, nil
}

// Close stops serving, and drops open connections.
func (s *Sandbox) Close() error { return s.server.Close() }

// KeyHint returns a line that gives the sandbox's key, or "" if it has none.
func (s *Sandbox) KeyHint() string {
	if len(s.Accounts) == 0 || s.Accounts[0].Secret == "" {
		return ""
	}
	return fmt.Sprintf("If you are asked for a key, paste the sandbox's: %s\n", s.Accounts[0].Secret)
}
