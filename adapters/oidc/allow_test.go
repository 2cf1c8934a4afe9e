package oidc_test

import (
	"net/http"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestAllow(t *testing.T) {
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v)
		earlier := r.SignIn(t, "bob")
		for _, rule := range []string{"Alice@Example.com", "@example.com", "workspace:org_acme"} {
			r.Restart(t, testkit.Options{Args: []string{"--allow", rule}})
			r.getUser(t, r.SignIn(t, "alice")).Want(t, http.StatusOK, "user_alice")
			wantRefusal(t, r.attempt(t, "bob"), http.StatusForbidden, "not allowed")
			r.getUser(t, earlier).Want(t, http.StatusUnauthorized)
		}
	})
}

func TestAnAddressCountsOnlyWhenVerified(t *testing.T) {
	const allowed, other = "alice@example.com", "alice@example.net"
	address := func(email, verified any) claims { return claims{"email": email, "email_verified": verified} }
	cases := map[string]struct {
		idToken, userInfo claims
		admitted          bool
	}{
		"in user info alone":             {address(nil, nil), address(allowed, true), true},
		"in the ID token alone":          {address(allowed, true), address(nil, nil), true},
		"as a string":                    {address(nil, nil), address(allowed, "true"), true},
		"repeated without a verdict":     {address(allowed, true), address(allowed, nil), true},
		"unverified":                     {address(allowed, false), address(allowed, false), false},
		"unverified, as a string":        {address(nil, nil), address(allowed, "false"), false},
		"no verdict":                     {address(allowed, nil), address(allowed, nil), false},
		"no longer verified":             {address(allowed, true), address(allowed, false), false},
		"another's verdict in the token": {address(other, true), address(allowed, nil), false},
		"another's verdict in user info": {address(allowed, false), address(other, true), false},
		"a verdict about no address":     {address(allowed, false), address(nil, true), false},
	}
	eachVendor(t, func(t *testing.T, v vendor) {
		r := start(t, v, "--allow", allowed+",@example.com")
		for name, c := range cases {
			r.setIDClaims(c.idToken)
			r.edit(userInfoPath, set(c.userInfo))
			if page := r.attempt(t, "alice"); page.Callback().Has("code") != c.admitted || !c.admitted && page.Status != http.StatusForbidden {
				t.Errorf("%s: got %s; want admitted to be %t", name, page, c.admitted)
			}
		}
		r.Restart(t, testkit.Options{Args: []string{"--allow", "workspace:org_acme"}})
		r.setIDClaims(address(allowed, false))
		r.edit(userInfoPath, set(address(allowed, false)))
		r.getUser(t, r.SignIn(t, "alice")).Want(t, http.StatusOK, `\"email_verified\":false`)
	})
}

func TestWorkspaceClaim(t *testing.T) {
	t.Parallel()
	r := start(t, plain, "--oidc-workspace-claim", "groups", "--allow", "workspace:staff,workspace:org_acme")
	wantRefusal(t, r.attempt(t, "alice"), http.StatusForbidden, "not allowed")

	r.edit(userInfoPath, set(claims{"groups": []string{"all", "staff"}}))
	tokens := r.SignIn(t, "alice")
	r.edit(userInfoPath, set(claims{"groups": "org_acme"}))
	r.SignIn(t, "alice")
	r.getUser(t, tokens).Want(t, http.StatusOK, `[{\"id\":\"all\"},{\"id\":\"staff\"}]`)

	r.setIDClaims(claims{"email": "alice@example.com", "email_verified": true})
	r.answer(userInfoPath, http.StatusNotFound, "")
	wantRefusal(t, r.attempt(t, "alice"), http.StatusServiceUnavailable, "404")
}
