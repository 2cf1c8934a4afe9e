package check_test

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/cmd"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func runCheck(ctx context.Context, out io.Writer, env map[string]string, args ...string) error {
	program := cmd.Program{Getenv: func(name string) string { return env[name] }, Stdout: out, Stderr: out}
	return program.Run(ctx, append([]string{"check", "--no-browser", "--timeout=1m"}, args...))
}

// wantClean runs the command with someone at the terminal, and returns its output if it has no complaint.
func wantClean(t *testing.T, s *testkit.Server, env map[string]string, args ...string) string {
	t.Helper()
	ctx, terminal := s.Terminal(t, "alice")
	err := runCheck(ctx, terminal, env, args...)
	out := terminal.String()
	if err != nil || strings.Contains(out, "Fix:") || !strings.Contains(out, "ok    sign-out") {
		t.Fatalf("got %v and:\n%s", err, out)
	}
	return out
}

func TestGatehousePasses(t *testing.T) {
	for _, definition := range []provider.Definition{openphone.Provider(), clickup.Provider()} {
		t.Run(definition.Name, func(t *testing.T) {
			t.Parallel()
			s := testkit.Start(t, definition, testkit.Options{})
			for _, endpoint := range []string{s.URL + "/mcp", s.URL + "/sse", s.URL + "/api/mcp", strings.Replace(s.URL, "127.0.0.1", "localhost", 1) + "/mcp"} {
				if out := wantClean(t, s, nil, endpoint, "--login", "--origin=https://claude.ai"); !strings.Contains(out, "- "+s.Sandbox.Calls[0].Tool+": ") {
					t.Errorf("the tools are not listed in:\n%s", out)
				}
			}
		})
	}
}

func TestPreRegisteredClientOnItsOwnPort(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, openphone.Provider(), testkit.Options{})
	port := testkit.FreePort(t)
	client := s.Register(t, fmt.Sprintf(`{"redirect_uris":["http://127.0.0.1:%s/callback"],"token_endpoint_auth_method":"client_secret_basic"}`, port))
	out := wantClean(t, s, map[string]string{"GATEHOUSE_CLIENT_SECRET": client.Secret}, s.URL+"/mcp", "--login", "--client-id", client.ID, "--callback-port", port)
	if !strings.Contains(out, "as a pre-registered client") || !strings.Contains(out, "%3A"+port+"%2Fcallback") {
		t.Errorf("got:\n%s", out)
	}
}

func TestGatehouseSetUpWrongly(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, openphone.Provider(), testkit.Options{})
	for _, test := range []struct {
		args       []string
		step, says string
	}{
		{[]string{s.URL}, "challenge", s.URL + "/mcp"},
		{[]string{s.URL + "/mcp", "--origin=https://app.example.com"}, "CORS", "--allow-origin"},
	} {
		var out strings.Builder
		if err := runCheck(t.Context(), &out, nil, test.args...); err == nil || !strings.HasSuffix(err.Error(), test.step) || !strings.Contains(out.String(), test.says) {
			t.Errorf("%s: got %v and:\n%s", test.args, err, &out)
		}
	}
}

func TestBadInputIsReportedTogether(t *testing.T) {
	err := runCheck(t.Context(), io.Discard, map[string]string{"GATEHOUSE_CLIENT_SECRET": "hunter2"},
		"no-url", "--callback-port=70000", "--client-metadata-url=client.json", "--origin=page", "--timeout=0")
	for _, want := range []string{"the URL", "--callback-port", "--client-metadata-url", "--origin", "--timeout", "--client-id"} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v; want it to name %s", err, want)
		}
	}
	if err := runCheck(t.Context(), io.Discard, nil); err == nil || !strings.Contains(err.Error(), "give one URL") {
		t.Errorf("without a URL, got %v", err)
	}
}
