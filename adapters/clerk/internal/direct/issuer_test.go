package direct

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/oidc"
	oidcsandbox "github.com/gatehouse/gatehouse/adapters/oidc/sandbox"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	origin    = "https://mcp.example"
	goodToken = domain.Secret("oat_good")
)

// endpoint counts its requests, and answers them with its status, or with its body while that is 0.
type endpoint struct {
	body          string
	status, calls atomic.Int64
}

func (e *endpoint) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	e.calls.Add(1)
	if status := e.status.Load(); status != 0 {
		w.WriteHeader(int(status))
		return
	}
	_, _ = w.Write([]byte(e.body))
}

// overTime runs a test on a fake clock, which moves only while no connection is open.
func overTime(t *testing.T, test func(t *testing.T, clerk ports.ExternalIssuer, verdicts, userInfo *endpoint)) {
	verdicts := &endpoint{body: `{"subject":"user_alice","aud":"` + origin + `"}`}
	userInfo := &endpoint{body: `{"sub":"user_alice","email":"alice@example.com"}`}
	routes := http.NewServeMux()
	server := httptest.NewServer(routes)
	defer server.Close()
	server.Config.SetKeepAlivesEnabled(false)
	routes.Handle("/", oidcsandbox.New(server.URL, oidcsandbox.Dialect{}))
	routes.Handle("/v1/", verdicts)
	routes.Handle("/oauth/userinfo", userInfo)

	synctest.Test(t, func(t *testing.T) {
		ours, err := domain.ParseOrigin(origin)
		if err != nil {
			t.Fatal(err)
		}
		host := provider.Host{Origin: ours, Upstream: upstream.New, Log: zap.NewNop()}
		instance := oidc.NewIssuer(host, oidc.Vendor{Title: vendorName, URL: server.URL})
		test(t, New(host, instance, server.URL, nil, Backend{URL: server.URL, SecretKey: "sk_test_key"}), verdicts, userInfo)
	})
}

func verify(t *testing.T, clerk ports.ExternalIssuer, want domain.Kind) domain.ExternalAccess {
	t.Helper()
	access, err := clerk.Verify(t.Context(), goodToken)
	if domain.KindOf(err) != want {
		t.Errorf("got %v; want kind %q", err, want)
	}
	return access
}

func TestVerdictIsSharedAndShortLived(t *testing.T) {
	overTime(t, func(t *testing.T, clerk ports.ExternalIssuer, verdicts, userInfo *endpoint) {
		var wg sync.WaitGroup
		for range 20 {
			wg.Go(func() { verify(t, clerk, "") })
		}
		wg.Wait()
		if v, u := verdicts.calls.Load(), userInfo.calls.Load(); v != 1 || u != 1 {
			t.Errorf("20 requests made %d checks and %d look-ups; want one of each", v, u)
		}

		verdicts.status.Store(http.StatusBadGateway)
		time.Sleep(29 * time.Second)
		verify(t, clerk, "")
		time.Sleep(time.Second)
		verify(t, clerk, domain.ErrUnavailable)
		verdicts.status.Store(0)
		verify(t, clerk, "")

		verdicts.status.Store(http.StatusNotFound)
		time.Sleep(30 * time.Second)
		verify(t, clerk, domain.ErrUnauthenticated)
	})
}

func TestProfileAcrossOutages(t *testing.T) {
	overTime(t, func(t *testing.T, clerk ports.ExternalIssuer, _, userInfo *endpoint) {
		for _, step := range []struct {
			when    string
			after   time.Duration
			status  int64
			known   bool
			partial bool
		}{
			{"down from the start", 0, http.StatusBadGateway, false, true},
			{"back", profileRetry, 0, true, false},
			{"down again", profileFor, http.StatusBadGateway, true, false},
			{"refused", profileRetry, http.StatusUnauthorized, false, false},
		} {
			userInfo.status.Store(step.status)
			time.Sleep(step.after)
			if got := verify(t, clerk, ""); strings.HasPrefix(got.Identity.Email, "alice") != step.known || got.Partial != step.partial {
				t.Errorf("%s: got %+v", step.when, got)
			}
		}
	})
}

func TestMadeUpTokensCannotUseUpClerksRateLimit(t *testing.T) {
	overTime(t, func(t *testing.T, clerk ports.ExternalIssuer, verdicts, _ *endpoint) {
		verify(t, clerk, "")
		time.Sleep(verdictFor)
		verdicts.status.Store(http.StatusNotFound)
		before := verdicts.calls.Load()
		var wg sync.WaitGroup
		for n := range 300 {
			wg.Go(func() { _, _ = clerk.Verify(t.Context(), domain.Secret(fmt.Sprint("oat_", n))) })
		}
		synctest.Wait()

		verdicts.status.Store(0)
		began := time.Now()
		if verify(t, clerk, ""); time.Since(began) != 0 {
			t.Errorf("a known token waited %s behind the flood", time.Since(began))
		}
		verdicts.status.Store(http.StatusNotFound)
		wg.Wait()
		if n := verdicts.calls.Load() - before; n > developmentLimit/2 {
			t.Errorf("the flood made %d requests to Clerk", n)
		}
	})
}
