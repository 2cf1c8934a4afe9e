package faults

import (
	"bytes"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

type vendorFault struct {
	serve http.HandlerFunc
	// says is what a tool's error must then say.
	says string
}

var vendorFaults = map[string]vendorFault{
	"hangs": {says: "in time", serve: func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body) // until then, the server would not notice the caller leave
		<-r.Context().Done()
	}},
	"resets": {says: "could not be reached", serve: func(w http.ResponseWriter, _ *http.Request) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			_ = conn.(*net.TCPConn).SetLinger(0)
			conn.Close()
		}
	}},
	"sends HTML": {says: "not the expected", serve: func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<!doctype html><title>Down for maintenance</title>")
	}},
	"sends an endless body": {says: "16 MiB", serve: func(w http.ResponseWriter, _ *http.Request) {
		for chunk := bytes.Repeat([]byte(" "), 1<<16); ; {
			if _, err := w.Write(chunk); err != nil {
				return
			}
		}
	}},
}

// brokenVendor is a server with a signed-in client, whose vendor can be made to fail.
type brokenVendor struct {
	*testkit.Server
	tokens testkit.Tokens
	fault  vendorFault
	broken atomic.Bool
	writes atomic.Int32
}

func startBeforeVendor(t *testing.T, definition provider.Definition, fault vendorFault) *brokenVendor {
	v := &brokenVendor{fault: fault}
	v.Server = testkit.Start(t, definition, testkit.Options{Wrap: func(vendor http.Handler) http.Handler {
		return closingConnections(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			// A browser's visit to the vendor goes through, and so does the lookup that comes before a text.
			if !v.broken.Load() || strings.HasSuffix(r.URL.Path, "/authorize") || r.URL.Path == "/phone-numbers" {
				vendor.ServeHTTP(w, r)
				return
			}
			if r.Method == http.MethodPost && !strings.HasSuffix(r.URL.Path, "/token") {
				v.writes.Add(1)
			}
			fault.serve(w, r)
		}))
	}})
	v.tokens = v.SignIn(t, "alice")
	return v
}

func (v *brokenVendor) readFails(t *testing.T) {
	v.Do(t, read(v.Server, v.tokens.Access)).Want(t, http.StatusOK, `"isError":true`, v.fault.says)
}

func (v *brokenVendor) refreshGoesThrough(t *testing.T) { v.Refresh(t, v.tokens) }

func (v *brokenVendor) signInIsAnOutage(t *testing.T) {
	page, err := v.Browser(t, "alice").SignIn(t.Context(), v.Flow(v.tokens.Client).URL(), url.Values{})
	testkit.Check(t, err)
	if page.Status != http.StatusServiceUnavailable && page.Callback().Get("error") != "temporarily_unavailable" {
		t.Errorf("got %s; want to be told of an outage", page)
	}
}

func (v *brokenVendor) writeIsOfUnknownOutcome(t *testing.T) {
	write := v.Sandbox.Calls[len(v.Sandbox.Calls)-1]
	v.Do(t, testkit.CallTool(v.tokens.Access, write.Tool, write.Arguments)).Want(t, http.StatusOK, `"isError":true`, "unknown")
	if sent := v.writes.Load(); sent != 1 {
		t.Errorf("the write was sent %d times", sent)
	}
}

// The vendor that hangs makes this test wait out the 60 seconds that a tool call may take.
func TestABrokenVendorGivesClearErrorsAndSignsNobodyOut(t *testing.T) {
	vendors, servers := map[string]*brokenVendor{}, []*testkit.Server{}
	for _, definition := range []provider.Definition{clickup.Provider(), openphone.Provider(), clerk.Provider()} {
		for name, fault := range vendorFaults {
			v := startBeforeVendor(t, definition, fault)
			vendors[definition.Name+" "+name], servers = v, append(servers, v.Server)
		}
	}
	noLeak := watchGoroutines(t)
	together(t, vendors, func(t *testing.T, v *brokenVendor) {
		v.broken.Store(true)
		steps := map[string]func(*testing.T){"a read": v.readFails, "a refresh": v.refreshGoesThrough, "a sign-in": v.signInIsAnOutage}
		if hasWriteTools := len(v.Sandbox.Calls) > 1; hasWriteTools {
			steps["a write"] = v.writeIsOfUnknownOutcome
		}
		together(t, steps, func(t *testing.T, step func(*testing.T)) { step(t) })
		v.broken.Store(false)
		stillSignedIn(t, v.Server, v.tokens)
	})
	noLeak(servers...)
}
