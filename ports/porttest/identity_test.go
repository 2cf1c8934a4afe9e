package porttest

import (
	"context"
	"crypto/rand"
	"net/url"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

func TestIdentitySuiteCatchesEachFault(t *testing.T) {
	audit(t, func(fault string) []rule {
		v := &vendor{fault: fault}
		if strings.Contains(fault, "key") {
			return IdentityFixture{Provider: keyVendor{v}, People: []Person{{Secret: "key-of-ann"}}}.rules()
		}
		return IdentityFixture{Provider: redirectVendor{v}, People: []Person{approving("key-of-ann"), approving("key-of-bob")}, Outage: v.outage}.rules()
	}, []fault{
		{"has no title", "it describes itself and has one kind of sign-in"},
		{"has the key as the subject", "a sign-in gives a working credential"},
		{"drops the state", "a sign-in gives a working credential"},
		{"shows the verifier", "a sign-in gives a working credential"},
		{"has one subject for all", "each person has a stable subject of their own"},
		{"has random subjects", "each person has a stable subject of their own"},
		{"accepts anything", "an unknown credential is dead"},
		{"quotes the key", "a wrong key is refused and not repeated"},
		{"accepts anything", "a bad callback is declined or denied"},
		{"loses the refresh token", "a refresh gives a whole new credential"},
		{"takes any failure for death", "an outage signs nobody out"},
		{"takes any failure for death", "an ended context signs nobody out"},
	})
}

func TestIdentitySuitePassesASoundKeyProvider(t *testing.T) {
	v := &vendor{}
	IdentityProvider(t, IdentityFixture{Provider: keyVendor{v}, People: []Person{{Secret: "key-of-ann"}, {Secret: "key-of-bob"}}, Outage: v.outage})
}

func approving(code string) Person {
	return Person{Approve: func(_ context.Context, signInURL string) (url.Values, error) {
		return url.ParseQuery(signInURL + "&code=" + code)
	}}
}

// vendor knows two secrets, each of which serves as key, code and token.
type vendor struct {
	fault string
	down  bool
}

func (v *vendor) outage() func() {
	v.down = true
	return func() { v.down = false }
}

func (v *vendor) Describe() domain.ProviderInfo {
	if v.fault == "has no title" {
		return domain.ProviderInfo{}
	}
	return domain.ProviderInfo{Title: "Vendor", Reads: "See things"}
}

func (v *vendor) Confirm(ctx context.Context, credential domain.Credential) error {
	_, _, err := v.identify(ctx, credential.AccessToken)
	return err
}

func (v *vendor) identify(ctx context.Context, secret domain.Secret) (identity domain.Identity, _ domain.Credential, err error) {
	identity.Subject = map[domain.Secret]string{"key-of-ann": "ann", "key-of-bob": "bob"}[secret]
	switch failing := v.down || ctx.Err() != nil; {
	case failing && v.fault != "takes any failure for death":
		err = domain.ErrUnavailable
	case v.fault == "quotes the key":
		err = domain.ErrCredentialDead.Withf("%s is wrong.", secret.Reveal())
	case failing || identity.Subject == "" && v.fault != "accepts anything":
		err = domain.ErrCredentialDead
	case v.fault == "has the key as the subject":
		identity.Subject = secret.Reveal()
	case v.fault == "has one subject for all":
		identity.Subject = "workspace"
	case v.fault == "has random subjects":
		identity.Subject = rand.Text()
	}
	return identity, domain.Credential{AccessToken: secret, RefreshToken: secret}, err
}

type keyVendor struct{ *vendor }

func (keyVendor) Prompt() domain.SecretPrompt { return domain.SecretPrompt{Label: "Key"} }

func (v keyVendor) SignInWithSecret(ctx context.Context, key domain.Secret) (domain.Identity, domain.Credential, error) {
	return v.identify(ctx, key)
}

type redirectVendor struct{ *vendor }

func (v redirectVendor) SignInURL(_ context.Context, handshake domain.Handshake) (string, error) {
	query := url.Values{"state": {handshake.State.Reveal()}}
	switch v.fault {
	case "drops the state":
		query.Del("state")
	case "shows the verifier":
		query.Set("code_challenge", handshake.Verifier.Reveal())
	}
	return query.Encode(), nil
}

func (v redirectVendor) CompleteSignIn(ctx context.Context, _ domain.Handshake, callback url.Values) (domain.Identity, domain.Credential, error) {
	identity, credential, err := v.identify(ctx, domain.Secret(callback.Get("code")))
	if callback.Has("error") {
		err = domain.ErrDeclined
	} else if domain.KindOf(err) == domain.ErrCredentialDead {
		err = domain.ErrDenied
	}
	return identity, credential, err
}

func (v redirectVendor) Refresh(ctx context.Context, old domain.Credential) (domain.Credential, error) {
	_, credential, err := v.identify(ctx, old.RefreshToken)
	if v.fault == "loses the refresh token" {
		credential.RefreshToken = ""
	}
	return credential, err
}
