package sandbox

import (
	"crypto/rand"
	"maps"
	"net/http"
	"net/url"
	"time"

	"github.com/gatehouse/gatehouse/adapters/provider"
)

// The sandbox's OAuth app and personal tokens. They work nowhere else.
const (
	clientID     = "SANDBOXCLIENTID"
	ClientSecret = "sandbox-clickup-client-secret"
	AliceToken   = "pk_101_SANDBOXALICETOKEN"
	BobToken     = "pk_201_SANDBOXBOBTOKEN"
)

type grant struct {
	account *account
	expires time.Time
}

// Revoke ends every token of the named account.
func (s *Server) Revoke(name string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.grants, func(_ string, g grant) bool { return g.account.name == name })
}

// authorize approves at once, as the account that the cookie names.
func (s *Server) authorize(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	callback, err := url.Parse(query.Get("redirect_uri"))
	who := s.accounts[0]
	if cookie, err := r.Cookie(provider.SandboxAccountCookie); err == nil {
		who = first(s.accounts, func(a *account) bool { return a.name == cookie.Value })
	}
	if err != nil || !callback.IsAbs() || query.Get("client_id") != clientID || who == nil {
		http.Error(w, "Unknown client, redirect URI or account", http.StatusBadRequest)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	callback.RawQuery = url.Values{"code": {s.mint("code ", grant{account: who})}, "state": {query.Get("state")}}.Encode()
	http.Redirect(w, r, callback.String(), http.StatusFound)
}

func (s *Server) mint(prefix string, g grant) string {
	secret := rand.Text()
	s.grants[prefix+secret] = g
	return secret
}

func (s *Server) issueToken(c *call) any {
	var in map[string]string
	if !c.decode(&in) || in["client_id"] != clientID || in["client_secret"] != ClientSecret {
		return reply{http.StatusUnauthorized, problem{"Client not found", "OAUTH_010"}}
	}
	presented := "code " + in["code"]
	if in["grant_type"] == "refresh_token" {
		presented = "refresh " + in["refresh_token"]
	}
	g, ok := s.grants[presented]
	if !ok {
		return reply{http.StatusUnauthorized, problem{"Code not found", "OAUTH_014"}}
	}
	delete(s.grants, presented)
	if s.TokenLifetime == 0 {
		return object{"access_token": s.mint("Bearer ", g)}
	}
	return object{
		"access_token":  s.mint("Bearer ", grant{g.account, time.Now().Add(s.TokenLifetime)}),
		"refresh_token": s.mint("refresh ", g), "expires_in": s.TokenLifetime.Seconds(),
	}
}

// authenticated takes an OAuth token only after "Bearer", and a personal token only without it.
func (s *Server) authenticated(next handler) handler {
	return func(c *call) any {
		g, ok := s.grants[c.Header.Get("Authorization")]
		if !ok || !g.expires.IsZero() && time.Now().After(g.expires) {
			return reply{http.StatusUnauthorized, problem{"Oauth token not found", "OAUTH_019"}}
		}
		c.account = g.account
		return next(c)
	}
}
