package sandbox

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// ticket is a code or a refresh token. Each works once.
type ticket struct {
	grant *Grant
	spent bool
	// request is the authorization request that led to a code.
	request url.Values
}

func (i *Issuer) register(w http.ResponseWriter, r *http.Request) {
	var metadata Claims
	if json.NewDecoder(r.Body).Decode(&metadata) != nil || metadata["redirect_uris"] == nil {
		refuse(w, http.StatusBadRequest, "invalid_client_metadata")
		return
	}
	id := rand.Text()
	i.mu.Lock()
	defer i.mu.Unlock()
	i.clients[id] = true
	metadata["client_id"], metadata["token_endpoint_auth_method"] = id, "none"
	reply(w, http.StatusCreated, metadata)
}

// authorize takes any redirect URI, since the sandbox starts before Gatehouse has a port.
func (i *Issuer) authorize(w http.ResponseWriter, r *http.Request) {
	i.mu.Lock()
	defer i.mu.Unlock()
	request := r.URL.Query()
	back, err := url.Parse(request.Get("redirect_uri"))
	if id := request.Get("client_id"); err != nil || back.Host == "" || id != ClientID && !i.clients[id] {
		refuse(w, http.StatusBadRequest, "invalid_client")
		return
	}
	answer := back.Query()
	answer.Set("state", request.Get("state"))
	answer.Set("iss", i.url)
	scopes := strings.Fields(request.Get("scope"))
	switch who, known := personAt(r); {
	case request.Get("response_type") != "code" || request.Get("code_challenge_method") != "S256":
		answer.Set("error", "invalid_request")
	case slices.ContainsFunc(scopes, func(scope string) bool { return !slices.Contains(i.scopes(), scope) }):
		answer.Set("error", "invalid_scope")
	case !known:
		answer.Set("error", "access_denied")
	default:
		answer.Set("code", i.approve(who, scopes, request))
	}
	back.RawQuery = answer.Encode()
	http.Redirect(w, r, back.String(), http.StatusSeeOther)
}

func (i *Issuer) approve(who person, scopes []string, request url.Values) (code string) {
	if !i.dialect.OfflineWithoutConsent && request.Get("prompt") != "consent" {
		scopes = slices.DeleteFunc(scopes, func(scope string) bool { return scope == "offline_access" })
	}
	grant := &Grant{Subject: who.subject, ClientID: request.Get("client_id"), Scopes: scopes, Resource: request.Get("resource"), person: who}
	if scope := i.dialect.OrganizationScope; scope == "" || grant.allows(scope) {
		grant.Organization = who.orgID
	}
	code = rand.Text()
	i.grants, i.codes[code] = append(i.grants, grant), &ticket{grant: grant, request: request}
	return code
}
