package sandbox

import (
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/adapters/provider"
)

type person struct{ account, subject, name, email, orgID, orgName string }

var people = []person{
	{"alice", "user_alice", "Alice Archer", "alice@example.com", "org_acme", "Acme"},
	{"bob", "user_bob", "Bob Baker", "bob@example.org", "org_globex", "Globex"},
}

// Accounts lists the people who can sign in.
func (*Issuer) Accounts() []provider.SandboxAccount {
	var accounts []provider.SandboxAccount
	for _, p := range people {
		accounts = append(accounts, provider.SandboxAccount{Name: p.account})
	}
	return accounts
}

// personAt returns whom the browser is signed in as.
func personAt(r *http.Request) (person, bool) {
	cookie, err := r.Cookie(provider.SandboxAccountCookie)
	if err != nil {
		return people[0], true
	}
	n := slices.IndexFunc(people, func(p person) bool { return p.account == cookie.Value })
	return people[max(n, 0)], n >= 0
}

// Grant is what a person has approved.
type Grant struct {
	Subject, ClientID string
	Scopes            []string
	// Organization is empty unless the scopes reach it.
	Organization string
	// Resource is the one that the client named (RFC 8707), if any.
	Resource string
	// ExpiresAt is when the newest access token runs out.
	ExpiresAt time.Time
	Revoked   bool

	person person
}

// Revoke ends every grant that the account has made so far.
func (i *Issuer) Revoke(account string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	for _, grant := range i.grants {
		grant.Revoked = grant.Revoked || grant.person.account == account
	}
}

// Lookup returns the grant behind an access token.
func (i *Issuer) Lookup(accessToken string) (Grant, bool) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if grant, ok := i.access[accessToken]; ok {
		return *grant, true
	}
	return Grant{}, false
}

func (g *Grant) allows(scope string) bool { return slices.Contains(g.Scopes, scope) }

// details returns the claims about the person that the scopes reach.
func (g *Grant) details() Claims {
	claims := Claims{"sub": g.Subject}
	if g.allows("profile") {
		claims["name"], claims["preferred_username"] = g.person.name, g.person.account
	}
	if g.allows("email") {
		claims["email"], claims["email_verified"] = g.person.email, true
	}
	if g.Organization != "" {
		claims["org_id"] = g.Organization
	}
	return claims
}

func (i *Issuer) userInfo(w http.ResponseWriter, r *http.Request) {
	grant, ok := i.Lookup(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
	if !ok || grant.Revoked || time.Now().After(grant.ExpiresAt) {
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		refuse(w, http.StatusUnauthorized, "invalid_token")
		return
	}
	info := grant.details()
	if grant.Organization != "" {
		info["org_name"] = grant.person.orgName
	}
	reply(w, http.StatusOK, info)
}
