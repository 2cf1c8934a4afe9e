package oidc

import (
	"context"
	"net/url"
	"testing"

	gooidc "github.com/coreos/go-oidc/v3/oidc"

	"github.com/gatehouse/gatehouse/domain"
)

func TestSafeEndpoint(t *testing.T) {
	const public, local = "https://login.example", "http://127.0.0.1:1"
	for _, c := range []struct {
		issuer, endpoint string
		want             bool
	}{
		{public, "https://tokens.example/token?policy=a", true},
		{public, "http://login.example/token", false},
		{public, "http://127.0.0.1:1/token", false},
		{public, "/token", false},
		{local, "http://localhost:2/token", true},
		{local, "http://login.example/token", false},
	} {
		if got := (&Issuer{vendor: Vendor{URL: c.issuer}}).safe(c.endpoint); got != c.want {
			t.Errorf("%s naming %s: got %t", c.issuer, c.endpoint, got)
		}
	}
}

func TestGoogleIsAskedForOfflineAccessItsOwnWay(t *testing.T) {
	issuer := &Issuer{discovery: newRemote("Google", func(context.Context) (discovery, error) {
		return discovery{ProviderConfig: gooidc.ProviderConfig{IssuerURL: googleIssuer}, Scopes: []string{"openid", "email", "profile"}}, nil
	})}
	location, err := issuer.SignIn(Client{}).SignInURL(t.Context(), domain.NewHandshake())
	if err != nil {
		t.Fatal(err)
	}
	if u, _ := url.Parse(location); u.Query().Get("access_type") != "offline" || u.Query().Get("scope") != "openid profile email" {
		t.Errorf("got %s", location)
	}
}
