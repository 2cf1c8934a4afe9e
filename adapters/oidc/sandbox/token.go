package sandbox

import (
	"crypto/rand"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/oauth2"
)

const tokenLifetime = 24 * time.Hour

func (i *Issuer) token(w http.ResponseWriter, r *http.Request) {
	id, secret := clientOf(r)
	i.mu.Lock()
	defer i.mu.Unlock()
	if !i.clients[id] && (id != ClientID || secret != ClientSecret) {
		refuse(w, http.StatusUnauthorized, "invalid_client")
		return
	}
	presented := i.ticketOf(r)
	if presented == nil || presented.grant.ClientID != id {
		refuse(w, http.StatusBadRequest, "invalid_grant")
		return
	}
	grant := presented.grant
	if grant.Revoked = grant.Revoked || presented.spent; grant.Revoked {
		refuse(w, http.StatusBadRequest, "invalid_grant")
		return
	}
	presented.spent = true
	reply(w, http.StatusOK, i.issue(grant, presented.request.Get("nonce")))
}

func clientOf(r *http.Request) (id, secret string) {
	formID, formSecret := r.PostFormValue("client_id"), r.PostFormValue("client_secret")
	id, secret, basic := r.BasicAuth()
	if !basic {
		return formID, formSecret
	}
	id, _ = url.QueryUnescape(id) // what cannot be read matches no client
	secret, _ = url.QueryUnescape(secret)
	return id, secret
}

func (i *Issuer) ticketOf(r *http.Request) *ticket {
	switch r.PostFormValue("grant_type") {
	case "refresh_token":
		return i.refresh[r.PostFormValue("refresh_token")]
	case "authorization_code":
		code := i.codes[r.PostFormValue("code")]
		if code != nil && code.request.Get("redirect_uri") == r.PostFormValue("redirect_uri") &&
			code.request.Get("code_challenge") == oauth2.S256ChallengeFromVerifier(r.PostFormValue("code_verifier")) {
			return code
		}
	}
	return nil
}

func (i *Issuer) issue(grant *Grant, nonce string) Claims {
	grant.ExpiresAt = time.Now().Add(tokenLifetime)
	access := rand.Text()
	if i.dialect.AccessToken != nil {
		access = i.dialect.AccessToken(*grant)
	}
	i.access[access] = grant
	tokens := Claims{"access_token": access, "token_type": "Bearer", "expires_in": int(tokenLifetime.Seconds()), "scope": strings.Join(grant.Scopes, " ")}
	if grant.allows("offline_access") {
		refresh := rand.Text()
		tokens["refresh_token"], i.refresh[refresh] = refresh, &ticket{grant: grant}
	}
	if grant.allows("openid") {
		claims := Claims{"iss": i.url, "sub": grant.Subject, "aud": []string{grant.ClientID}, "iat": time.Now().Unix(), "exp": grant.ExpiresAt.Unix()}
		if nonce != "" {
			claims["nonce"] = nonce
		}
		if i.dialect.DetailsInIDToken {
			maps.Copy(claims, grant.details())
		}
		tokens["id_token"] = i.Sign("JWT", claims)
	}
	return tokens
}
