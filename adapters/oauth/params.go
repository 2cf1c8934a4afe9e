package oauth

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// The parameters that we read and that can have only one value: in /authorize's query, and in the other endpoints' bodies.
var (
	queryParams = []string{"client_id", "redirect_uri", "response_type", "response_mode", "code_challenge", "code_challenge_method", "state"}
	bodyParams  = []string{
		"client_id", "client_secret", "client_assertion", "client_assertion_type",
		"grant_type", "code", "code_verifier", "redirect_uri", "refresh_token", "token", "token_type_hint",
	}
)

// canonical keeps the parameters that we read, without stray space, blanks or exact repeats.
// Two different values for one parameter fail, since a proxy or a log may have read the other.
func canonical(sent url.Values, single []string) (url.Values, error) {
	params := url.Values{}
	for _, name := range single {
		for _, value := range sent[name] {
			if name != "state" { // the client's own, returned byte for byte
				value = strings.TrimSpace(value)
			}
			if value == "" {
				continue
			}
			if params.Has(name) && params.Get(name) != value {
				return nil, domain.ErrInvalid.Withf("The request has two different values for %s.", name)
			}
			params.Set(name, value)
		}
	}
	params.Set("scope", strings.Join(sent["scope"], " "))
	params["resource"] = strings.Fields(strings.Join(sent["resource"], " "))
	return params, nil
}

// readParams makes the request's form its canonical parameters, which is where fosite looks for them.
func readParams(w http.ResponseWriter, r *http.Request) (url.Values, error) {
	sent, err := httpx.ReadForm(w, r)
	if err != nil {
		return nil, err
	}
	params, err := canonical(sent, bodyParams)
	r.Header.Del("Content-Type") // or fosite would parse the spent body again
	r.Form, r.PostForm = params, params
	return params, err
}

// checkResource accepts any spelling of our one resource, or none (RFC 8707).
func (s *Server) checkResource(params url.Values) error {
	foreign := slices.IndexFunc(params["resource"], func(r string) bool { return !s.policy.Origin.NamesResource(asRouted(r)) })
	if foreign < 0 {
		return nil
	}
	return refuse(errInvalidTarget, "The request is for the resource %q, but this server is %s. Give the application that URL.",
		domain.OneLine(params["resource"][foreign], 100), s.policy.Origin.Resource())
}

// asRouted drops from a URL what the router ignores too: its query, and doubled slashes.
func asRouted(resource string) string {
	u, err := url.Parse(resource)
	if err != nil {
		return resource
	}
	u.RawQuery, u.Path = "", strings.ReplaceAll(u.Path, "//", "/")
	return u.String()
}
