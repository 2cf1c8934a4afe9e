package e2e

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

type session struct {
	Token     string `json:"token"`
	ExpiresIn int    `json:"expires_in"`
	TokenType string `json:"token_type"`
	User      struct {
		ID, Email, Username string
		TeamID              string `json:"team_id"`
		Team                struct{ ID, Name string }
	}
}

// sessionCallback does the browser's part of a session sign-in, and returns the request that finishes it.
func sessionCallback(t *testing.T, s *testkit.Server, account string) testkit.Request {
	t.Helper()
	reached := newPerson(t, s, account).within(s.Sandbox.URL).open(s.URL + "/auth/login")
	if forms := reached.Forms(); len(forms) > 0 {
		return testkit.Request{Path: "/auth/callback", Form: url.Values{"state": forms[0].Fields["state"], "api_key": {s.Account(t, account).Secret}}}
	}
	return testkit.Request{Path: strings.TrimPrefix(reached.Location(), s.URL)}
}

func startSession(t *testing.T, s *testkit.Server, account string) session {
	t.Helper()
	return testkit.Decode[session](t, s.Do(t, sessionCallback(t, s, account)).Want(t, http.StatusOK).Body)
}

func sessionRequest(route, token string) testkit.Request {
	return testkit.Request{Method: http.MethodPost, Path: "/auth/" + route, Bearer: token}
}

func bare(token, body string) testkit.Request {
	return testkit.Request{Path: "/mcp", Bearer: token, Body: body, Header: map[string]string{"Content-Type": "application/x-www-form-urlencoded"}} // as curl -d sends it
}

func TestASessionsWholeLife(t *testing.T) {
	eachSignIn(t, func(t *testing.T, s *testkit.Server) {
		first, other := startSession(t, s, "alice"), startSession(t, s, "alice")
		if user := first.User; first.TokenType != "Bearer" || first.ExpiresIn != 86400 || user.ID == "" || user.Username == "" || user.TeamID != user.Team.ID {
			t.Errorf("got %+v", first)
		}
		tool := s.Sandbox.Calls[0].Tool
		listed := testkit.Decode[struct{ Tools []struct{ Name string } }](t, s.Do(t, bare(first.Token, `{"method":"tools/list"}`)).Want(t, http.StatusOK, tool).Body)
		called := testkit.Decode[struct{ Content []struct{ Text string } }](t, s.Do(t, bare(first.Token, `{"method":"tools/call","params":{"name":"`+tool+`"}}`)).Body)
		if len(listed.Tools) == 0 || len(called.Content) != 1 || !strings.Contains(strings.ToLower(called.Content[0].Text), "alice") {
			t.Errorf("the bare form gave %v and %v", listed, called)
		}

		second := testkit.Decode[session](t, s.Do(t, sessionRequest("refresh", first.Token)).Want(t, http.StatusOK).Body)
		if second.Token == first.Token || second.ExpiresIn != 86400 || second.TokenType != "Bearer" {
			t.Errorf("the refresh gave %+v", second)
		}
		s.Do(t, whoAmI(s, first.Token)).Want(t, http.StatusOK)
		s.Do(t, sessionRequest("logout", second.Token)).Want(t, http.StatusOK)
		for _, token := range []string{first.Token, second.Token} {
			s.Do(t, whoAmI(s, token)).Want(t, http.StatusUnauthorized, `"code":"invalid_token"`)
			s.Do(t, sessionRequest("refresh", token)).Want(t, http.StatusUnauthorized, `"code":"invalid_token"`)
		}
		s.Do(t, whoAmI(s, other.Token)).Want(t, http.StatusOK)
	})
}

func jwtPart[T any](t *testing.T, token string, i int) T {
	t.Helper()
	part, err := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[i])
	testkit.Check(t, err)
	return testkit.Decode[T](t, string(part))
}

func TestASessionTokenSaysWhoseItIs(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, clickup.Provider(), testkit.Options{Env: map[string]string{"JWT_EXPIRY": "7200"}})
	got := startSession(t, s, "alice")
	claims := jwtPart[struct {
		Sub, Email, Tier, Iss, Aud, Sid string
		TeamID                          string `json:"team_id"`
		Iat, Exp                        int
	}](t, got.Token, 1)
	if alg := jwtPart[struct{ Alg string }](t, got.Token, 0).Alg; alg != "HS256" ||
		claims.Sub != got.User.ID || claims.Email != got.User.Email || claims.Email == "" || claims.TeamID != got.User.TeamID || claims.TeamID == "" ||
		claims.Tier != "free" || claims.Exp-claims.Iat != 7200 || claims.Iss != s.URL || claims.Aud != s.URL+"/mcp" || claims.Sid == "" {
		t.Errorf("got %s and %+v for %+v", alg, claims, got.User)
	}
}

func TestASessionStateWorksOnceInAnyBrowserAndForNoOtherOrigin(t *testing.T) {
	t.Parallel()
	s := startRedirecting(t)
	login := s.Do(t, testkit.Request{Path: "/auth/login"}).Want(t, http.StatusFound)
	location := login.Header.Get("Location")
	if state := stateOf(t, location); !regexp.MustCompile(`^[0-9a-f]{64}$`).MatchString(state) || login.Header.Get("Set-Cookie") != "" {
		t.Errorf("got the state %q and the headers %v", state, login.Header)
	}
	shown := newPerson(t, s, "alice").open(location).want(http.StatusOK, "Your session token", "Copy")
	s.Do(t, testkit.Request{Path: shown.URL.RequestURI()}).Want(t, http.StatusBadRequest, `"code":"invalid_state"`)

	callback := sessionCallback(t, s, "alice")
	callback.Header = map[string]string{"Origin": "https://claude.ai"}
	if header := s.Do(t, callback).Want(t, http.StatusOK).Header; header.Get("Access-Control-Allow-Origin") != "" || header.Get("Set-Cookie") != "" || header.Get("Cache-Control") != "no-store" {
		t.Errorf("the callback's headers are %v", header)
	}

	late := sessionCallback(t, s, "alice")
	expire(t, s, stateOf(t, late.Path))
	s.Do(t, late).Want(t, http.StatusBadRequest, `"code":"invalid_state"`)
	refused := testkit.Request{Path: "/auth/callback?error=access_denied&state=" + stateOf(t, sessionCallback(t, s, "alice").Path)}
	s.Do(t, refused).Want(t, http.StatusForbidden, `"code":"access_denied"`)
}

func TestAScriptTradesAKeyForASessionInOneRequest(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	login := func(key string) testkit.Request {
		return testkit.Request{Path: "/auth/login", Form: url.Values{"api_key": {key}}}
	}
	got := testkit.Decode[session](t, s.Do(t, login(s.Account(t, "alice").Secret)).Want(t, http.StatusOK).Body)
	s.Do(t, whoAmI(s, got.Token)).Want(t, http.StatusOK)
	s.Do(t, login("wrong")).Want(t, http.StatusUnauthorized, `"code":"access_denied"`)
}

func TestSessionRoutesNameWhatIsWrongWithAToken(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	alice, bob := strings.Split(startSession(t, s, "alice").Token, "."), strings.Split(startSession(t, s, "bob").Token, ".")
	unsigned := base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + alice[1] + "."
	for token, code := range map[string]string{
		"":                                       "invalid_token",
		"not-a-jwt":                              "token_malformed",
		unsigned:                                 "invalid_token",
		alice[0] + "." + bob[1] + "." + alice[2]: "invalid_token",
	} {
		for _, request := range []testkit.Request{sessionRequest("refresh", token), sessionRequest("logout", token), bare(token, `{"method":"tools/list"}`)} {
			s.Do(t, request).Want(t, http.StatusUnauthorized, `"code":"`+code+`"`)
		}
	}
	// A client's token must not become a longer-lived one, or one with no client.
	s.Do(t, sessionRequest("refresh", s.SignIn(t, "alice").Access)).Want(t, http.StatusUnauthorized, "not a session token")
}

func TestAnExpiredSessionSaysWhen(t *testing.T) {
	t.Parallel()
	s := startPasting(t, "--session-ttl", "1s")
	token := startSession(t, s, "alice").Token
	expiry := time.Unix(jwtPart[struct{ Exp int64 }](t, token, 1).Exp, 0).UTC()
	time.Sleep(time.Until(expiry))
	for _, request := range []testkit.Request{sessionRequest("refresh", token), whoAmI(s, token)} {
		s.Do(t, request).Want(t, http.StatusUnauthorized, `"code":"token_expired"`, `"expired_at":"`+expiry.Format(time.RFC3339))
	}
}

func TestASessionRefreshTellsAnOutageFromADeadKey(t *testing.T) {
	t.Parallel()
	var down, revoked atomic.Bool
	s := testkit.Start(t, openphone.Provider(), testkit.Options{Wrap: func(vendor http.Handler) http.Handler {
		return failWhile(&down)(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if revoked.Load() {
				r.Header.Set("Authorization", "revoked")
			}
			vendor.ServeHTTP(w, r)
		}))
	}})
	token := startSession(t, s, "alice").Token
	down.Store(true)
	s.Do(t, sessionRequest("refresh", token)).Want(t, http.StatusServiceUnavailable, `"code":"refresh_failed"`, `"reason":"unavailable"`)
	down.Store(false)
	s.Do(t, sessionRequest("refresh", token)).Want(t, http.StatusOK)
	revoked.Store(true)
	s.Do(t, sessionRequest("refresh", token)).Want(t, http.StatusUnauthorized, `"code":"refresh_failed"`, `"reason":"credential_dead"`)
	revoked.Store(false)
	s.Do(t, whoAmI(s, token)).Want(t, http.StatusUnauthorized)
}

func TestASessionIsRateLimitedAndScopedLikeAnyGrant(t *testing.T) {
	t.Parallel()
	s := startPasting(t, "--rate-limit-free", "3")
	token := testkit.Decode[session](t, s.Do(t, testkit.Request{
		Path: "/auth/login", Form: url.Values{"api_key": {s.Account(t, "alice").Secret}, "read_only": {"true"}},
	}).Body).Token
	s.Do(t, bare(token, `{"method":"tools/call","params":{"name":"openphone_message_send"}}`)).Want(t, http.StatusForbidden, "insufficient_scope")
	s.Do(t, bare(token, `{"method":"tools/call","params":{"name":"nothing"}}`)).Want(t, http.StatusBadRequest, "no tool named")
	s.Do(t, bare(token, `{"method":"resources/list"}`)).Want(t, http.StatusBadRequest, "tools/list or tools/call")
	s.Do(t, bare(token, `{"method":"tools/list"}`)).Want(t, http.StatusTooManyRequests, `"code":"rate_limited"`)
	s.Do(t, sessionRequest("refresh", token)).Want(t, http.StatusTooManyRequests, `"code":"rate_limited"`)
	s.Do(t, sessionRequest("logout", token)).Want(t, http.StatusOK)
}
