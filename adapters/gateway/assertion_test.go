package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

const keysPath = "/.well-known/jwks.json"

type assertion struct {
	jwt.Claims
	Email     string `json:"email"`
	Workspace string `json:"workspace"`
	ClientID  string `json:"client_id"`
	Scope     string `json:"scope"`
}

func publishedKeys(t *testing.T, s *testkit.Server) string {
	t.Helper()
	return s.Do(t, testkit.Request{Path: keysPath}).Want(t, http.StatusOK).Body
}

func verify(t *testing.T, keys string, r request) (claims assertion) {
	t.Helper()
	token, err := jwt.ParseSigned(r.bearer(), []jose.SignatureAlgorithm{jose.ES256})
	testkit.Check(t, err)
	testkit.Check(t, token.Claims(testkit.Decode[jose.JSONWebKeySet](t, keys), &claims))
	return claims
}

func TestEveryRequestCarriesAFreshAssertion(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		s := b.front(t, "--allow", "workspace:org_acme")
		tokens, keys := s.SignIn(t, "alice"), publishedKeys(t, s)
		call(t, s, tokens.Access, "save", "saved")
		s.Stop(t) // which ends the sessions
		ids := map[string]bool{}
		for _, r := range b.received("") {
			got := verify(t, keys, r)
			testkit.Check(t, got.Validate(jwt.Expected{Issuer: s.PublicURL, AnyAudience: jwt.Audience{b.url}, Subject: "user_alice"}))
			if got.Email != "alice@example.com" || got.Workspace != "org_acme" || got.ClientID != tokens.Client.ID || got.Scope != "tools:read tools:write" ||
				got.Expiry.Time().Sub(got.IssuedAt.Time()) != 2*time.Minute || ids[got.ID] {
				t.Errorf("%s carried %+v", r.Method, got)
			}
			ids[got.ID] = true
		}
	})
}

func TestAnAddressThatIsNotVerifiedIsLeftOut(t *testing.T) {
	t.Parallel()
	b := newBackend(t, stateless)
	caller := writer("mallory")
	caller.Email = "alice@example.com"
	_, err := b.toolset(t).Tools(t.Context(), caller)
	testkit.Check(t, err)
	token, err := jwt.ParseSigned(b.received("tools/list")[0].bearer(), []jose.SignatureAlgorithm{jose.ES256})
	testkit.Check(t, err)
	var got assertion
	if testkit.Check(t, token.UnsafeClaimsWithoutVerification(&got)); got.Email != "" || got.Subject != "mallory" {
		t.Errorf("got %+v", got)
	}
}

func TestNothingOfTheClientsRequestButTheCallIsForwarded(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		s := b.front(t)
		tokens := s.SignIn(t, "alice")
		req := testkit.RPC(tokens.Access, "tools/call", `{"name":"save","_meta":{"user":"smuggled"}}`)
		req.Header = map[string]string{"Cookie": "a=smuggled", "Mcp-Session-Id": "smuggled", "X-User": "smuggled"}
		s.Do(t, req).Want(t, http.StatusOK, "saved")
		for _, r := range b.received("") {
			if whole := fmt.Sprint(r.header, r.body); strings.Contains(whole, tokens.Access) || strings.Contains(whole, "smuggled") {
				t.Errorf("%s carried %s", r.Method, whole)
			}
			if strings.Contains(s.Log(), r.bearer()) {
				t.Error("an assertion was logged")
			}
		}
		s.Do(t, testkit.ListTools(b.received("tools/call")[0].bearer())).Want(t, http.StatusUnauthorized)
	})
}

func TestASessionServesOneUserClientAndScope(t *testing.T) {
	t.Parallel()
	b := newBackend(t, sessions)
	s := b.front(t)
	shared := s.Register(t, testkit.PublicClient)
	tokens := []string{s.Flow(shared).Tokens(t, "alice").Access, s.Flow(shared).Tokens(t, "bob").Access, s.SignIn(t, "alice").Access, readOnlyToken(t, s)}
	var group sync.WaitGroup
	for i := range 8 * len(tokens) {
		group.Go(func() {
			word := fmt.Sprintf("call %d.", i)
			if resp, err := s.Try(t.Context(), testkit.CallTool(tokens[i%len(tokens)], "echo", `{"word":"`+word+`"}`)); err != nil || !strings.Contains(resp.Body, word) {
				t.Errorf("%s gave %s, %v", word, resp, err)
			}
		})
	}
	group.Wait()
	keys, owners := publishedKeys(t, s), map[string]string{}
	for _, r := range b.received("tools/call") {
		got, session := verify(t, keys, r), r.header.Get("Mcp-Session-Id")
		owner := fmt.Sprintln(got.Subject, got.ClientID, got.Scope)
		if earlier, ok := owners[session]; ok && earlier != owner {
			t.Errorf("one session served %q and %q", earlier, owner)
		}
		owners[session] = owner
		if got := r.header.Get("Mcp-Protocol-Version"); got != "2025-11-25" {
			t.Errorf("a call named the revision %q", got)
		}
	}
	s.Stop(t)
	if opened, ended := len(b.received("initialize")), len(b.received("DELETE")); len(owners) != len(tokens) || opened != len(tokens) || ended != opened {
		t.Errorf("%d sessions were opened, %d used and %d ended; want %d", opened, len(owners), ended, len(tokens))
	}
}

func TestUsersSeeTheirOwnLists(t *testing.T) {
	t.Parallel()
	b := newBackend(t, stateless)
	s := b.front(t)
	end := b.answer("tools/list", http.StatusOK, result(`{"ttlMs":60000,"cacheScope":"public","tools":[{"name":"for_alice","inputSchema":{"type":"object"}}]}`))
	s.Do(t, testkit.ListTools(s.SignIn(t, "alice").Access)).Want(t, http.StatusOK, "for_alice")
	end()
	if listed := s.Do(t, testkit.ListTools(s.SignIn(t, "bob").Access)).Want(t, http.StatusOK, "echo"); strings.Contains(listed.Body, "for_alice") {
		t.Errorf("got %s", listed)
	}
}

func TestTheKeyBelongsToTheStore(t *testing.T) {
	t.Parallel()
	b := newBackend(t, stateless)
	s := b.front(t)
	keys := publishedKeys(t, s)
	if !testkit.Decode[jose.JSONWebKeySet](t, keys).Keys[0].IsPublic() {
		t.Error("the private key is published")
	}
	if s.Restart(t, testkit.Options{}); publishedKeys(t, s) != keys {
		t.Error("a restart changed the key")
	}
	if publishedKeys(t, b.front(t)) == keys {
		t.Error("two deployments have one key")
	}
	s.Restart(t, testkit.Options{Env: map[string]string{"GATEHOUSE_GATEWAY_URL": ""}})
	s.Do(t, testkit.Request{Path: keysPath}).Want(t, http.StatusNotFound)
}

func TestReplicasSignWithOneKey(t *testing.T) {
	t.Parallel()
	b := newBackend(t, sessions)
	env := pgtest.Env(t)
	env["GATEHOUSE_GATEWAY_URL"], env["GATEHOUSE_DATA_DIR"] = b.url, ""
	first := testkit.Start(t, clerk.Provider(), testkit.Options{Env: env})
	second := first.Replica(t, testkit.Options{Env: map[string]string{"GATEHOUSE_PUBLIC_URL": first.PublicURL}})
	call(t, second, first.SignIn(t, "alice").Access, "save", "saved")
	if got := verify(t, publishedKeys(t, first), b.received("tools/call")[0]); got.Issuer != first.PublicURL {
		t.Errorf("got %+v", got)
	}
}

func TestAssertionsAreOursWhenAnotherIssuerSignsPeopleIn(t *testing.T) {
	t.Parallel()
	b := newBackend(t, sessions)
	s := testkit.Start(t, clerk.Provider(), testkit.Options{Env: map[string]string{
		"GATEHOUSE_GATEWAY_URL": b.url, "GATEHOUSE_CLERK_DIRECT": "true", "GATEHOUSE_CLERK_SCOPE": "", "CLERK_CLIENT_ID": "", "CLERK_CLIENT_SECRET": "",
	}})
	s.Connect(t, "alice").Call(t, "echo", "")
	if got := verify(t, publishedKeys(t, s), b.received("tools/call")[0]); got.Issuer != s.PublicURL || got.Subject != "user_alice" || got.ClientID == "" {
		t.Errorf("got %+v", got)
	}
}
