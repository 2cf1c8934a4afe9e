//go:debug x509usefallbackroots=1

package clients

import (
	"crypto/x509"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	alice, bob = "alice", "bob"
	bothScopes = "tools:read tools:write"
	readTool   = "openphone_workspace_get"
	writeTool  = "openphone_message_send"
	// patience bounds a wait for something that must happen. It is long, since no test measures speed.
	patience = 30 * time.Second
)

// TestMain makes httptest's certificate the only one that this process trusts.
func TestMain(m *testing.M) {
	server := httptest.NewTLSServer(http.NotFoundHandler())
	roots := x509.NewCertPool()
	roots.AddCert(server.Certificate())
	server.Close()
	x509.SetFallbackRoots(roots)
	m.Run()
}

func serve(t *testing.T, args ...string) *testkit.Server {
	t.Helper()
	return testkit.Start(t, openphone.Provider(), testkit.Options{Args: args})
}

// openStore opens the server's store beside it, for a test that cannot wait for its rows to age.
func openStore(t *testing.T, s *testkit.Server) *storage.Store {
	t.Helper()
	store, err := storage.Open(t.Context(), storage.Options{DataDir: s.DataDir, MustExist: true, Log: zap.NewNop()})
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, store.Close()) })
	return store
}

// each runs a subtest for every case, in the order of their names.
func each[Case any](t *testing.T, cases map[string]Case, test func(*testing.T, Case)) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		t.Run(name, func(t *testing.T) { test(t, cases[name]) })
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func holds(t *testing.T, what, got string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(got, text) {
			t.Errorf("%s is %q; want it to hold %q", what, got, text)
		}
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// object is a JSON object as some client spells it.
type object map[string]any

func (o object) with(changes object) object {
	changed := maps.Clone(o)
	maps.Copy(changed, changes)
	return changed
}

func (o object) String() string {
	text, err := json.Marshal(o)
	if err != nil {
		panic(err)
	}
	return string(text)
}

// staysConnected finishes a flow, uses its token, refreshes, and uses the new one, which it returns.
func staysConnected(t *testing.T, s *testkit.Server, flow *testkit.Flow) testkit.Tokens {
	t.Helper()
	tokens := flow.Tokens(t, alice)
	works(t, s, tokens)
	tokens = s.Refresh(t, tokens)
	works(t, s, tokens)
	return tokens
}

func works(t *testing.T, s *testkit.Server, tokens testkit.Tokens) {
	t.Helper()
	s.Do(t, testkit.CallTool(tokens.Access, readTool, "")).Want(t, http.StatusOK, "ORalice")
}

func ended(t *testing.T, s *testkit.Server, tokens testkit.Tokens) {
	t.Helper()
	s.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusUnauthorized)
	s.Do(t, tokens.RefreshRequest()).Want(t, http.StatusBadRequest, `"invalid_grant"`)
}

// stopsAtAPage expects an authorization request to be explained to the person, and never redirected.
func stopsAtAPage(t *testing.T, s *testkit.Server, flow *testkit.Flow, status int, texts ...string) {
	t.Helper()
	page, err := s.Browser(t, alice).Open(t.Context(), flow.URL())
	testkit.Check(t, err)
	if page.Status != status || page.Location() != "" || len(page.Forms()) > 0 {
		t.Fatalf("%s; want an error page with status %d", page, status)
	}
	holds(t, "the page", page.Text(), texts...)
}

// publicClient registers a client that has no secret.
func publicClient(t *testing.T, s *testkit.Server, redirectURIs ...string) testkit.OAuthClient {
	t.Helper()
	return s.Register(t, object{"redirect_uris": redirectURIs, "token_endpoint_auth_method": "none"}.String())
}

// secretClient registers a client that sends a secret by the method.
func secretClient(t *testing.T, s *testkit.Server, method string) testkit.OAuthClient {
	t.Helper()
	return s.Register(t, object{"redirect_uris": []string{testkit.RedirectURI}, "token_endpoint_auth_method": method}.String())
}

// newFlow registers an ordinary client, and prepares its authorization request.
func newFlow(t *testing.T, s *testkit.Server) *testkit.Flow {
	t.Helper()
	return s.Flow(s.Register(t, testkit.PublicClient))
}
