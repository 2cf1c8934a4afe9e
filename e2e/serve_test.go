package e2e

import (
	"bufio"
	"context"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestServeNeedsNoSetUp(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"clickup", "openphone"} {
		data := t.TempDir()
		serve := exec.CommandContext(t.Context(), testkit.Binary(t), "serve", "--provider", name, "--listen", "127.0.0.1:0")
		serve.Env = []string{"XDG_DATA_HOME=" + data}
		stdout, err := serve.StdoutPipe()
		testkit.Check(t, err)
		testkit.Check(t, serve.Start())
		banner, err := bufio.NewReader(stdout).ReadString('\n')
		testkit.Check(t, err)
		words := strings.Fields(banner)
		s := &testkit.Server{URL: "http://" + words[len(words)-1], HTTP: &http.Client{}}
		s.Do(t, testkit.Request{Path: "/auth/login"}).Want(t, http.StatusOK, `name="api_key"`)

		for _, file := range []string{"gatehouse.db", "gatehouse.db-wal", "keys"} {
			info, err := os.Stat(filepath.Join(data, "gatehouse", name, file))
			if err != nil || runtime.GOOS != "windows" && info.Mode() != 0o600 {
				t.Errorf("%s of %s: %v, %v", file, name, info, err)
			}
		}
		testkit.Check(t, serve.Process.Signal(os.Interrupt))
		testkit.Check(t, serve.Wait())
	}
}

func TestBadSettingsAreReportedTogetherWithTheirFixes(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "data")
	serve := exec.CommandContext(t.Context(), testkit.Binary(t), "serve", "--provider", " ClickUp ", "--data-dir", data,
		"--public-url", "http://mcp.example.com", "--access-token-ttl", "soon", "--allow", "example.com", "--oidc-issuer", "https://login.example.com")
	serve.Env = []string{"GATEHOUSE_KEYS=hunter2", "CLICKUP_CLIENT_ID=id", "GATEHOUSE_RATE_LIMIT_FREE=-1"}
	out, err := serve.CombinedOutput()
	if err == nil || strings.Contains(string(out), "hunter2") {
		t.Fatalf("got %v: %s", err, out)
	}
	testkit.Response{Body: string(out)}.Want(t, 0, "--public-url", "use https://", "--access-token-ttl", "@domain", "belongs to --provider oidc",
		"gatehouse keys generate", "CLICKUP_CLIENT_SECRET", "GATEHOUSE_RATE_LIMIT_FREE")
	if _, err := os.Stat(data); err == nil {
		t.Error("a store was made in spite of the bad settings")
	}
}

func TestStartUpStopsAtTheWrongStoreKeyOrPort(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, clickup.Provider(), testkit.Options{Binary: testkit.Binary(t)})
	tokens := s.SignIn(t, "alice")
	refuses := func(says string, args ...string) {
		t.Helper()
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if _, err := s.Run(ctx, append([]string{"serve"}, args...)...); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want it to say %q", err, says)
		}
	}
	refuses("choose another address with --listen")
	refuses(`belongs to the provider "clickup"`, "--listen", "127.0.0.1:0", "--provider", "openphone")
	s.Setenv("GATEHOUSE_KEYS", storage.GenerateKey())
	refuses("GATEHOUSE_KEYS", "--listen", "127.0.0.1:0")
	s.Do(t, whoAmI(s, tokens.Access)).Want(t, http.StatusOK, "alice")
}

func TestShutdownDrainsRequests(t *testing.T) {
	t.Parallel()
	var hold atomic.Bool
	arrived, release := make(chan struct{}), make(chan struct{})
	s := testkit.Start(t, clickup.Provider(), testkit.Options{Binary: testkit.Binary(t), Wrap: func(vendor http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if hold.CompareAndSwap(true, false) {
				close(arrived)
				<-release
			}
			vendor.ServeHTTP(w, r)
		})
	}})
	token := s.SignIn(t, "alice").Access
	hold.Store(true)
	answered := make(chan testkit.Response, 1)
	go func() {
		answer, _ := s.Try(t.Context(), testkit.CallTool(token, "clickup_task_get", `{"task_id":"86a0001"}`)) // a failure leaves it empty
		answered <- answer
	}()
	<-arrived
	go func() {
		defer close(release)
		for ; ; time.Sleep(5 * time.Millisecond) { // until the server has stopped listening
			conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
			if err != nil {
				return
			}
			conn.Close()
		}
	}()
	s.Stop(t)
	(<-answered).Want(t, http.StatusOK, "86a0001", "name")
}
