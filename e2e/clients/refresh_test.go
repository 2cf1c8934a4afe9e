package clients

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func samePair(t *testing.T, got, want testkit.Tokens) {
	t.Helper()
	equal(t, "the pair", [2]string{got.Access, got.Refresh}, [2]string{want.Access, want.Refresh})
}

// atOnce sends a request n times at the same moment, spread over the servers.
func atOnce(t *testing.T, n int, req testkit.Request, servers ...*testkit.Server) []testkit.Response {
	t.Helper()
	answers, start := make([]testkit.Response, n), make(chan struct{})
	var all errgroup.Group
	for i := range answers {
		all.Go(func() (err error) {
			<-start
			answers[i], err = servers[i%len(servers)].Try(t.Context(), req)
			return err
		})
	}
	close(start)
	testkit.Check(t, all.Wait())
	return answers
}

func TestClaudeCodeRefreshesFromEightProcessesAtOnce(t *testing.T) {
	t.Parallel()
	s := serve(t)
	replica := s.Replica(t, testkit.Options{Args: []string{"--public-url", s.PublicURL}})
	each(t, map[string][]*testkit.Server{"one server": {s}, "two replicas": {s, replica}}, func(t *testing.T, servers []*testkit.Server) {
		tokens := s.SignIn(t, alice)
		for range 5 {
			answers := atOnce(t, 8, tokens.RefreshRequest(), servers...)
			next := tokens.Client.Tokens(t, answers[0])
			for _, answer := range answers {
				samePair(t, tokens.Client.Tokens(t, answer), next)
			}
			if next.Refresh == tokens.Refresh {
				t.Fatal("the refresh token did not rotate")
			}
			works(t, s, next)
			tokens = next
		}
	})
}

func TestRefreshGrace(t *testing.T) {
	t.Parallel()
	s := serve(t, "--trusted-proxy", "127.0.0.1")
	t.Run("Claude.ai repeats a refresh from a second address", func(t *testing.T) {
		first := s.SignIn(t, alice)
		from := func(address string) testkit.Tokens {
			return first.Client.Tokens(t, s.Do(t, spelled(first.RefreshRequest(), header("X-Forwarded-For", address))))
		}
		samePair(t, from("192.0.2.1"), from("198.51.100.2"))
	})
	t.Run("Codex presents a token several generations old", func(t *testing.T) {
		generations := []testkit.Tokens{s.SignIn(t, alice)}
		for i := range 4 {
			generations = append(generations, s.Refresh(t, generations[i]))
		}
		for _, old := range generations[:4] {
			samePair(t, s.Refresh(t, old), generations[4])
			works(t, s, old)
		}
	})
	t.Run("a sibling process keeps the successor that it holds", func(t *testing.T) {
		first := s.SignIn(t, alice)
		sibling := s.Refresh(t, first)
		samePair(t, s.Refresh(t, first), sibling)
		works(t, s, sibling)
		works(t, s, s.Refresh(t, sibling))
	})
	t.Run("it is for the token's own client alone", func(t *testing.T) {
		first := s.SignIn(t, alice)
		current := s.Refresh(t, first)
		first.Client = s.Register(t, testkit.PublicClient)
		s.Do(t, first.RefreshRequest()).Want(t, http.StatusBadRequest, `"invalid_grant"`)
		works(t, s, current)
	})
	t.Run("it survives a restart", func(t *testing.T) {
		first := s.SignIn(t, alice)
		lost := s.Refresh(t, first)
		s.Restart(t, testkit.Options{})
		samePair(t, s.Refresh(t, first), lost)
	})
}

func TestReuseAfterTheGraceEndsTheGrant(t *testing.T) {
	t.Parallel()
	each(t, map[string]time.Duration{"a short grace": time.Second, "no grace": 0}, func(t *testing.T, grace time.Duration) {
		s := serve(t, "--refresh-grace", grace.String())
		first := s.SignIn(t, alice)
		other := s.Flow(first.Client).Tokens(t, alice)
		second := s.Refresh(t, first)
		time.Sleep(grace)
		current := s.Refresh(t, second) // a later refresh does not reopen the first token's window
		s.Do(t, first.RefreshRequest()).Want(t, http.StatusBadRequest, `"invalid_grant"`, "already used")
		ended(t, s, current)
		ended(t, s, second)
		works(t, s, s.Refresh(t, other))
	})
}

func TestRefreshesAreLimitedPerPerson(t *testing.T) {
	t.Parallel()
	s := serve(t, "--rate-limit-free", "3", "--refresh-grace", "0")
	first := s.SignIn(t, alice)
	latest := first
	for range 60 {
		latest = s.Refresh(t, latest)
	}
	s.Do(t, latest.RefreshRequest()).Want(t, http.StatusTooManyRequests, `"temporarily_unavailable"`)
	works(t, s, latest)
	s.Refresh(t, s.SignIn(t, bob))

	// A thief who has used up the limit must not thereby hide the reuse.
	s.Do(t, first.RefreshRequest()).Want(t, http.StatusBadRequest, "already used")
	ended(t, s, latest)
}

func TestRefreshNeverWidensTheScope(t *testing.T) {
	t.Parallel()
	s := serve(t)
	tokens := readOnly(t, s)
	tokens = tokens.Client.Tokens(t, s.Do(t, spelled(tokens.RefreshRequest(), params(url.Values{"scope": {bothScopes}}))))
	equal(t, "scope", tokens.Scope, "tools:read")
	s.Do(t, testkit.CallTool(tokens.Access, writeTool, "")).Want(t, http.StatusForbidden)
}

func TestClaudeAIKeepsSendingAnExpiredToken(t *testing.T) {
	t.Parallel()
	s := serve(t, "--access-token-ttl", "1s", "--rate-limit-anonymous", "5")
	first := s.SignIn(t, alice)
	second := s.Refresh(t, first)
	equal(t, "expires_in", second.ExpiresIn, 1)
	time.Sleep(time.Second)
	for range 10 { // past the limit on failed authentications, a 429 would hide the need to refresh
		resp := s.Do(t, testkit.ListTools(second.Access)).Want(t, http.StatusUnauthorized, "token_expired")
		holds(t, "the challenge", resp.Header.Get("WWW-Authenticate"), `Bearer error="invalid_token"`, "resource_metadata=")
	}
	if s.Refresh(t, first).Access == second.Access {
		t.Error("the grace period handed out an expired access token")
	}
}

func TestIdleRefreshTokenExpires(t *testing.T) {
	t.Parallel()
	s := serve(t, "--refresh-token-ttl", "1s")
	tokens := s.SignIn(t, alice)
	time.Sleep(time.Second)
	s.Do(t, tokens.RefreshRequest()).Want(t, http.StatusBadRequest, `"invalid_grant"`)
}

func readOnly(t *testing.T, s *testkit.Server) testkit.Tokens {
	t.Helper()
	return newFlow(t, s).With(url.Values{"scope": {"openid tools:read"}}).Tokens(t, alice)
}
