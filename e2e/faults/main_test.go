package faults

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// read is a tool call that asks the vendor, and whose answer names the account.
func read(s *testkit.Server, token string) testkit.Request {
	return testkit.CallTool(token, s.Sandbox.Calls[0].Tool, s.Sandbox.Calls[0].Arguments)
}

// stillSignedIn fails the test unless both of a client's tokens work.
func stillSignedIn(t *testing.T, s *testkit.Server, tokens testkit.Tokens) {
	t.Helper()
	s.Do(t, read(s, tokens.Access)).Want(t, http.StatusOK, "alice")
	s.Do(t, read(s, s.Refresh(t, tokens).Access)).Want(t, http.StatusOK, "alice")
}

// together runs subtests that spend their time waiting, all at once. t.Parallel would allow one for each core.
func together[T any](t *testing.T, cases map[string]T, test func(*testing.T, T)) {
	var running sync.WaitGroup
	for name, c := range cases {
		running.Go(func() { t.Run(name, func(t *testing.T) { test(t, c) }) })
	}
	running.Wait()
}

// watchGoroutines returns a check that those started from now on have ended, while the servers still run.
// Its test cannot be parallel.
func watchGoroutines(t *testing.T) (check func(...*testkit.Server)) {
	before := goleak.IgnoreCurrent()
	return func(servers ...*testkit.Server) {
		t.Helper()
		for giveUp := time.Now().Add(30 * time.Second); ; {
			for _, s := range servers {
				s.HTTP.CloseIdleConnections()
			}
			if err := goleak.Find(before); err == nil {
				return
			} else if time.Now().After(giveUp) {
				t.Fatal(err)
			}
		}
	}
}

// closingConnections keeps a vendor from leaving idle connections, whose goroutines would look like a leak.
func closingConnections(vendor http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Connection", "close")
		vendor.ServeHTTP(w, r)
	})
}
