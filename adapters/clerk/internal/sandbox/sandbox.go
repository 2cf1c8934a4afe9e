// Package sandbox stands in for a Clerk instance: its OAuth endpoints, and the Backend API's token check.
package sandbox

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	oidc "github.com/gatehouse/gatehouse/adapters/oidc/sandbox"
	"github.com/gatehouse/gatehouse/adapters/provider"
)

const (
	secretKey         = "sk_test_sandbox"
	organizationScope = "user:org:read"
)

// Instance has Organizations, dynamic registration, JWT access tokens and Include Audience turned on.
type Instance struct {
	*oidc.Issuer
	Sandbox provider.Sandbox
	// Opaque and OmitAudience turn off JWT access tokens and Include Audience.
	Opaque, OmitAudience atomic.Bool

	url string
}

// New returns an instance that will be served at baseURL.
func New(baseURL string) *Instance {
	i := &Instance{url: baseURL}
	i.Issuer = oidc.New(baseURL, oidc.Dialect{
		DetailsInIDToken: true, OfflineWithoutConsent: true, OrganizationScope: organizationScope, AccessToken: i.mint,
	})
	routes := http.NewServeMux()
	routes.Handle("/", i.Issuer)
	routes.HandleFunc("POST /v1/oauth_applications/access_tokens/verify", i.verify)
	i.Sandbox = provider.Sandbox{
		Handler: routes, Accounts: i.Accounts(), Calls: []provider.SandboxCall{{Tool: "clerk_user_get"}},
		Env: map[string]string{
			"GATEHOUSE_CLERK_ISSUER": baseURL, "CLERK_CLIENT_ID": oidc.ClientID, "CLERK_CLIENT_SECRET": oidc.ClientSecret,
			"GATEHOUSE_CLERK_API_URL": baseURL, "CLERK_SECRET_KEY": secretKey,
			"GATEHOUSE_CLERK_SCOPE": "profile,email,offline_access," + organizationScope,
		},
	}
	return i
}

func (i *Instance) mint(grant oidc.Grant) string {
	id := "oat_" + rand.Text()
	if i.Opaque.Load() {
		return id
	}
	now := time.Now().Unix()
	claims := oidc.Claims{
		"iss": i.url, "sub": grant.Subject, "client_id": grant.ClientID, "scope": strings.Join(grant.Scopes, " "),
		"jti": id, "iat": now, "nbf": now, "exp": grant.ExpiresAt.Unix(),
	}
	if grant.Organization != "" {
		claims["org_id"] = grant.Organization
	}
	return i.Sign("at+jwt", i.withAudience(claims, grant))
}

func (i *Instance) withAudience(claims oidc.Claims, grant oidc.Grant) oidc.Claims {
	if grant.Resource != "" && !i.OmitAudience.Load() {
		claims["aud"] = []string{grant.Resource}
	}
	return claims
}

func (i *Instance) verify(w http.ResponseWriter, r *http.Request) {
	status, body := i.verdict(r)
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

func (i *Instance) verdict(r *http.Request) (status int, body oidc.Claims) {
	failure := func(code string) oidc.Claims {
		return oidc.Claims{"errors": []oidc.Claims{{"code": code, "message": code}}}
	}
	var request struct {
		Token string `json:"access_token"`
	}
	if r.Header.Get("Authorization") != "Bearer "+secretKey {
		return http.StatusUnauthorized, failure("clerk_key_invalid")
	}
	if json.NewDecoder(r.Body).Decode(&request) != nil {
		return http.StatusBadRequest, failure("request_body_invalid")
	}
	grant, ok := i.Lookup(request.Token)
	if !ok {
		return http.StatusNotFound, failure("resource_not_found")
	}
	return http.StatusOK, i.withAudience(oidc.Claims{
		"object": "clerk_idp_oauth_access_token", "client_id": grant.ClientID, "subject": grant.Subject, "scopes": grant.Scopes,
		"revoked": grant.Revoked, "expired": time.Now().After(grant.ExpiresAt), "expiration": grant.ExpiresAt.Unix(),
	}, grant)
}
