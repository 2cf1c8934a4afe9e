// Package testkit runs the production program against a provider's sandbox, on loopback, and drives it
// as real clients do. Every helper fails the test on an error, unless it returns one.
package testkit

import (
	"bytes"
	"context"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/internal/browser"
	"github.com/gatehouse/gatehouse/internal/demo"
)

// Options change how a server is started. The zero value works.
type Options struct {
	// Args follow "serve".
	Args []string
	// Env is laid over the sandbox's variables, and over rate limits that are off. An empty value unsets one.
	Env map[string]string
	// Wrap goes around the sandbox's handler, to watch or to break the vendor.
	Wrap func(http.Handler) http.Handler
	// Binary, if set, is a built program to run as a process of its own. Otherwise the graph runs in this one.
	Binary string
}

// Server is one running Gatehouse.
type Server struct {
	// URL is where it listens, such as http://127.0.0.1:1234. PublicURL is its issuer, which is usually the same.
	URL, PublicURL string
	DataDir        string
	Sandbox        *demo.Sandbox
	// HTTP follows no redirect and keeps no cookie.
	HTTP *http.Client

	definition provider.Definition
	binary     string
	env        map[string]string
	stdout     *output
	log        *output
	running    *running
}

// Start serves the provider in front of a fresh sandbox and an empty store, until the test ends.
func Start(t testing.TB, definition provider.Definition, opts Options) *Server {
	t.Helper()
	sandbox, err := demo.StartSandbox(definition, opts.Wrap)
	Check(t, err)
	t.Cleanup(func() { Check(t, sandbox.Close()) })
	dataDir := t.TempDir()
	env := map[string]string{
		"GATEHOUSE_PROVIDER": definition.Name, "GATEHOUSE_DATA_DIR": dataDir,
		"GATEHOUSE_RATE_LIMIT_FREE": "0", "GATEHOUSE_RATE_LIMIT_ANONYMOUS": "0", "GATEHOUSE_LOG_LEVEL": "debug",
	}
	maps.Copy(env, sandbox.Env)
	template := &Server{DataDir: dataDir, Sandbox: sandbox, definition: definition, binary: opts.Binary, env: env}
	return template.Replica(t, opts)
}

// Replica starts another server with the same sandbox, store and environment, on a port of its own.
// Only the options' Args and Env apply.
func (s *Server) Replica(t testing.TB, opts Options) *Server {
	t.Helper()
	transport := &http.Transport{MaxIdleConnsPerHost: 32}
	other := &Server{
		DataDir: s.DataDir, Sandbox: s.Sandbox, definition: s.definition, binary: s.binary, env: maps.Clone(s.env), log: &output{},
		HTTP: &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }},
	}
	other.env["GATEHOUSE_LISTEN"] = "127.0.0.1:0"
	t.Cleanup(func() {
		other.Stop(t)
		if t.Failed() {
			log := other.Log()
			t.Logf("end of the server's log:\n%s", log[max(0, len(log)-3000):])
		}
	})
	other.Restart(t, opts)
	return other
}

var banner = regexp.MustCompile(`serving \S+ on (\S+)\n[^\n]* (\S+)/mcp\n`)

// Restart stops the server if it is running, and starts it again on the same port and store.
// The options' Env is laid over what it had, and their Args replace what it had.
func (s *Server) Restart(t testing.TB, opts Options) {
	t.Helper()
	s.Stop(t)
	maps.Copy(s.env, opts.Env)
	s.stdout = &output{}
	s.running = s.launch(context.Background(), append([]string{"serve"}, opts.Args...), s.stdout, s.log)
	for {
		if match := banner.FindStringSubmatch(s.stdout.String()); match != nil {
			s.URL, s.PublicURL, s.env["GATEHOUSE_LISTEN"] = "http://"+match[1], match[2], match[1]
			return
		}
		select {
		case <-s.running.done:
			err := s.running.err
			s.running = nil
			t.Fatalf("the server did not start: %v", err)
		case <-time.After(2 * time.Millisecond):
		}
	}
}

// Stop drains the server, if it is running, and fails the test unless it ends cleanly.
func (s *Server) Stop(t testing.TB) {
	t.Helper()
	if r := s.running; r != nil {
		s.running = nil
		s.HTTP.CloseIdleConnections() // one that never carried a request would delay the drain
		r.stop()
		if <-r.done; r.err != nil {
			t.Errorf("the server did not stop cleanly: %v", r.err)
		}
	}
}

// Kill ends a server that runs as its own process, as kill -9 does.
func (s *Server) Kill(t testing.TB) {
	t.Helper()
	Check(t, s.running.process.Kill())
	<-s.running.done
	s.running = nil
	s.HTTP.CloseIdleConnections()
}

// PID returns the process id of a server that runs as its own process.
func (s *Server) PID() int { return s.running.process.Pid }

// Run runs another command with the server's environment, and returns what it printed.
// When ctx ends, the command is interrupted.
func (s *Server) Run(ctx context.Context, args ...string) (stdout string, err error) {
	var out output
	r := s.launch(ctx, args, &out, s.log)
	<-r.done
	return out.String(), r.err
}

// Setenv changes the environment of later commands and restarts.
func (s *Server) Setenv(name, value string) { s.env[name] = value }

// Stdout returns what the server has printed since it last started.
func (s *Server) Stdout() string { return s.stdout.String() }

// Log returns everything that the server and its commands have logged.
func (s *Server) Log() string { return s.log.String() }

// Account returns the sandbox's account with the name.
func (s *Server) Account(t testing.TB, name string) provider.SandboxAccount {
	t.Helper()
	i := slices.IndexFunc(s.Sandbox.Accounts, func(account provider.SandboxAccount) bool { return account.Name == name })
	if i < 0 {
		t.Fatalf("the sandbox has no account %q", name)
	}
	return s.Sandbox.Accounts[i]
}

// Browser returns a new browser of the account's owner.
func (s *Server) Browser(t testing.TB, account string) *browser.Browser {
	t.Helper()
	return browser.New(s.HTTP.Transport, s.Account(t, account), s.URL, s.Sandbox.URL)
}

// Check fails the test at once on an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// output is a buffer that one goroutine can write while another reads.
type output struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.String()
}
