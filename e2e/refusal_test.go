package e2e

import (
	"maps"
	"net/http"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"

	"golang.org/x/oauth2"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const (
	confidentialClient = `{"client_name":"Server app","redirect_uris":["https://app.example/a","https://app.example/b"]}`
	invalidGrant       = `"error":"invalid_grant"`
)

func TestAScriptRedirectCannotBeRegistered(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	for _, uri := range []string{"javascript:alert(1)", "JavaScript://app.example/%0aalert(1)", "data:text/html,x", "vbscript:x", "file:///x", "http://app.example/cb"} {
		s.Do(t, testkit.Request{Path: "/register", Body: `{"redirect_uris":["` + uri + `"]}`}).Want(t, http.StatusBadRequest, "invalid_redirect_uri")
	}
}

func TestABadAuthorizationRequestGetsAPageAndNoRedirect(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	client := s.Register(t, confidentialClient)
	for name, c := range map[string]struct {
		changes url.Values
		reason  string
	}{
		"an unregistered redirect URI": {url.Values{"redirect_uri": {"https://other.example/a"}}, "not one that the application registered"},
		"a longer redirect URI":        {url.Values{"redirect_uri": {"https://app.example/a/more"}}, "not one that the application registered"},
		"a script redirect URI":        {url.Values{"redirect_uri": {"javascript:alert(1)"}}, "scheme"},
		"no PKCE":                      {url.Values{"code_challenge": nil, "code_challenge_method": nil}, "requires PKCE"},
		"PKCE with no method":          {url.Values{"code_challenge_method": nil}, "requires PKCE"},
		"plain PKCE":                   {url.Values{"code_challenge_method": {"plain"}}, "requires PKCE"},
		"a foreign resource":           {url.Values{"resource": {"https://other.example/mcp"}}, "resource"},
		"an implicit grant":            {url.Values{"response_type": {"token"}}, "token"},
		"an unknown client":            {url.Values{"client_id": {"nobody"}}, "does not know the application"},
	} {
		t.Run(name, func(t *testing.T) {
			refusal := newPerson(t, s, "alice").open(s.Flow(client).With(c.changes).URL()).want(http.StatusBadRequest, c.reason)
			if len(refusal.Forms()) > 0 || refusal.Location() != "" {
				t.Errorf("the refusal leads on: %s", refusal.Page)
			}
		})
	}
}

func TestACodeIsRedeemedOnlyAsItWasAskedFor(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	flow, other := s.Flow(s.Register(t, confidentialClient)), s.Register(t, confidentialClient)
	code := flow.Code(t, "alice")
	// In order, so that each attempt also meets whatever the one before left behind.
	for _, c := range []struct {
		name    string
		changes url.Values
		want    string
	}{
		{"another registered redirect URI", url.Values{"redirect_uri": {"https://app.example/b"}}, invalidGrant},
		{"no redirect URI", url.Values{"redirect_uri": nil}, invalidGrant},
		{"a wrong verifier", url.Values{"code_verifier": {oauth2.GenerateVerifier()}}, invalidGrant},
		{"then no verifier", url.Values{"code_verifier": nil}, invalidGrant},
		{"the challenge as the verifier", url.Values{"code_verifier": flow.Query["code_challenge"]}, invalidGrant},
		{"a foreign resource", url.Values{"resource": {"https://other.example/mcp"}}, "invalid_target"},
		{"another client", url.Values{"client_id": {other.ID}, "client_secret": {other.Secret}}, invalidGrant},
	} {
		t.Run(c.name, func(t *testing.T) {
			request := flow.Redeem(code)
			maps.Copy(request.Form, c.changes)
			s.Do(t, request).Want(t, http.StatusBadRequest, c.want)
		})
	}
	for _, secret := range []string{"", other.Secret} {
		request := flow.Redeem(code)
		request.Form.Set("client_secret", secret)
		s.Do(t, request).Want(t, http.StatusUnauthorized, "invalid_client")
	}
	s.Do(t, flow.Redeem(code)).Want(t, http.StatusOK)
}

func TestAReplayedCodeEndsItsTokens(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	flow := s.Flow(s.Register(t, testkit.PublicClient))
	redeem := flow.Redeem(flow.Code(t, "alice"))
	first := flow.Client.Tokens(t, s.Do(t, redeem))
	second := s.Refresh(t, first)
	s.Do(t, testkit.ListTools(first.Access)).Want(t, http.StatusOK)

	s.Do(t, redeem).Want(t, http.StatusBadRequest, invalidGrant)
	for _, tokens := range []testkit.Tokens{first, second} {
		s.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusUnauthorized)
		s.Do(t, tokens.RefreshRequest()).Want(t, http.StatusBadRequest, invalidGrant)
	}
}

func TestOneOfTwentyRacingRedemptionsWins(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	flow := s.Flow(s.Register(t, testkit.PublicClient))
	redeem := flow.Redeem(flow.Code(t, "alice"))
	var won, lost atomic.Int32
	var racers sync.WaitGroup
	for range 20 {
		racers.Go(func() {
			switch resp, _ := s.Try(t.Context(), redeem); resp.Status {
			case http.StatusOK:
				won.Add(1)
			case http.StatusBadRequest:
				lost.Add(1)
			}
		})
	}
	if racers.Wait(); won.Load() != 1 || lost.Load() != 19 {
		t.Errorf("%d won and %d lost", won.Load(), lost.Load())
	}
}

func TestATokenWorksOnlyForItsOwnPurpose(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	tokens := s.SignIn(t, "alice")
	flow := s.Flow(tokens.Client)
	code := flow.Code(t, "alice")
	for _, bearer := range []string{tokens.Refresh, code, s.Account(t, "alice").Secret, tokens.Access + "A", tokens.Access[1:]} {
		s.Do(t, testkit.ListTools(bearer)).Want(t, http.StatusUnauthorized)
	}
	for _, notRefresh := range []string{tokens.Access, code} {
		s.Do(t, testkit.Tokens{Client: tokens.Client, Refresh: notRefresh}.RefreshRequest()).Want(t, http.StatusBadRequest, invalidGrant)
	}
	s.Do(t, flow.Redeem(tokens.Refresh)).Want(t, http.StatusBadRequest, invalidGrant)

	inQuery := testkit.ListTools("")
	inQuery.Path += "?access_token=" + tokens.Access
	s.Do(t, inQuery).Want(t, http.StatusUnauthorized)
	s.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusOK)
}

func TestAnotherClientCannotUseOrSpoilARefreshToken(t *testing.T) {
	t.Parallel()
	s := startPasting(t, "--refresh-grace", "0")
	spent := s.SignIn(t, "alice")
	current := s.Refresh(t, spent)
	stranger := s.Register(t, testkit.PublicClient)
	for _, refresh := range []string{spent.Refresh, current.Refresh} {
		s.Do(t, testkit.Tokens{Client: stranger, Refresh: refresh}.RefreshRequest()).Want(t, http.StatusBadRequest, invalidGrant)
	}
	s.Refresh(t, current)
}

func TestATokenIsBoundToThePublicURL(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	tokens := s.SignIn(t, "alice")
	refresh := tokens.RefreshRequest()
	refresh.Form.Set("resource", "https://other.example/mcp")
	s.Do(t, refresh).Want(t, http.StatusBadRequest, "invalid_target")

	elsewhere := s.Replica(t, testkit.Options{Args: []string{"--public-url", "https://other.example"}})
	elsewhere.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusUnauthorized, "another server address")
	elsewhere.Do(t, tokens.RefreshRequest()).Want(t, http.StatusBadRequest, invalidGrant)
	s.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusOK)
}

func TestAllowAppliesToSignInsAndToExistingGrants(t *testing.T) {
	eachSignIn(t, func(t *testing.T, s *testkit.Server) {
		alice, bob := startSession(t, s, "alice"), s.SignIn(t, "bob")
		rule := "workspace:" + alice.User.TeamID
		if alice.User.Email != "" {
			rule = alice.User.Email
		}
		s.Restart(t, testkit.Options{Args: []string{"--allow", rule}})

		s.Do(t, whoAmI(s, alice.Token)).Want(t, http.StatusOK)
		s.SignIn(t, "alice")
		s.Do(t, whoAmI(s, bob.Access)).Want(t, http.StatusUnauthorized, "not allowed")
		s.Do(t, bob.RefreshRequest()).Want(t, http.StatusBadRequest, invalidGrant)
		for _, door := range []string{s.Flow(bob.Client).URL(), s.URL + "/auth/login", s.URL + "/account"} {
			newPerson(t, s, "bob").signIn(door, nil).want(http.StatusForbidden, "not allowed")
		}
	})
}
