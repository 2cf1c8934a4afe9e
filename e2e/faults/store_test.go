package faults

import (
	"database/sql"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// outlastsUnwritableStore checks that nothing is spent or lost by requests that the store cannot record.
func outlastsUnwritableStore(t *testing.T, s *testkit.Server, breakStore func() (mend func())) {
	tokens := s.SignIn(t, "alice")
	flow := s.Flow(tokens.Client)
	code := flow.Code(t, "alice")

	mend := breakStore()
	together(t, map[string]testkit.Request{
		"a registration":   {Path: "/register", Body: testkit.PublicClient},
		"an authorization": {Path: strings.TrimPrefix(flow.URL(), s.URL)},
		"a redemption":     flow.Redeem(code),
		"a refresh":        tokens.RefreshRequest(),
		"a revocation":     tokens.Client.Request("/revoke", url.Values{"token": {tokens.Refresh}}),
		"a session":        {Path: "/auth/login", Form: url.Values{"api_key": {s.Account(t, "alice").Secret}}},
	}, func(t *testing.T, request testkit.Request) {
		if s.Do(t, request).Want(t, http.StatusServiceUnavailable, "store").Header.Get("Retry-After") == "" {
			t.Error("there is no Retry-After")
		}
	})
	s.Do(t, read(s, tokens.Access)).Want(t, http.StatusOK, "alice")
	mend()

	stillSignedIn(t, s, tokens)
	stillSignedIn(t, s, tokens.Client.Tokens(t, s.Do(t, flow.Redeem(code))))
}

func TestALockedStoreIsAnOutageThatLosesNothing(t *testing.T) {
	s := testkit.Start(t, openphone.Provider(), testkit.Options{Wrap: closingConnections})
	noLeak := watchGoroutines(t)
	outlastsUnwritableStore(t, s, func() func() {
		other, err := sql.Open("sqlite", filepath.Join(s.DataDir, "gatehouse.db")+"?_txlock=immediate&_pragma=busy_timeout(30000)")
		testkit.Check(t, err)
		lock, err := other.Begin()
		testkit.Check(t, err)
		return func() {
			testkit.Check(t, lock.Rollback())
			testkit.Check(t, other.Close())
		}
	})
	noLeak(s)
}
