package oidc

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	gooidc "github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse/gatehouse/domain"
)

// algorithms are those that only the issuer can sign with.
var algorithms = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
}

func (i *Issuer) fetchKeys(ctx context.Context) ([]jose.JSONWebKey, error) {
	d, err := i.discovery.get(ctx)
	if err != nil {
		return nil, err
	}
	var set struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if err := i.fetchPublic(ctx, "signing keys", d.JWKSURL, &set); err != nil {
		return nil, err
	}
	var keys []jose.JSONWebKey
	for _, raw := range set.Keys {
		var key jose.JSONWebKey
		if key.UnmarshalJSON(raw) == nil && key.IsPublic() && key.Use != "enc" { // one odd key does not spoil the rest
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil, domain.ErrUnavailable.Withf("%s publishes no signing key that Gatehouse can use.", i.vendor.Title)
	}
	return keys, nil
}

// verify checks a JWT with go-oidc. A token that fails is reported with refusal, and the cause attached.
func (i *Issuer) verify(ctx context.Context, token string, config gooidc.Config, refusal *domain.Error) (*gooidc.IDToken, claims, error) {
	d, err := i.discovery.get(ctx)
	if err != nil {
		return nil, nil, err
	}
	config.SupportedSigningAlgs = d.Algorithms
	keys := &keySet{remote: i.keys}
	verified, err := gooidc.NewVerifier(d.IssuerURL, keys, &config).Verify(ctx, token)
	if keys.outage != nil {
		return nil, nil, keys.outage
	}
	var content claims
	if err == nil {
		err = verified.Claims(&content)
	}
	if err == nil && verified.Subject == "" {
		err = errors.New("the token has no subject")
	}
	if err != nil {
		return nil, nil, refusal.Because(errors.New(domain.OneLine(err.Error(), 300))) // it may quote a stranger's header
	}
	return verified, content, nil
}

// keySet checks one signature. It stands in for go-oidc's own, which keeps a withdrawn
// key for ever, fetches as often as a stranger likes, and reports an outage as a bad token.
type keySet struct {
	remote *remote[[]jose.JSONWebKey]
	// outage is kept here because go-oidc reduces errors to text.
	outage error
}

func (k *keySet) VerifySignature(ctx context.Context, token string) ([]byte, error) {
	signed, err := jose.ParseSignedCompact(token, algorithms)
	if err != nil {
		return nil, err
	}
	keyID := signed.Signatures[0].Header.KeyID
	signedWith := func(key jose.JSONWebKey) bool {
		if keyID != "" && key.KeyID != "" && key.KeyID != keyID {
			return false
		}
		_, err := signed.Verify(key)
		return err == nil
	}
	// The second look is for a key that has just been rolled over.
	for _, look := range []func(context.Context) ([]jose.JSONWebKey, error){k.remote.get, k.remote.reload} {
		var keys []jose.JSONWebKey
		if keys, k.outage = look(ctx); k.outage != nil {
			return nil, k.outage
		}
		if slices.ContainsFunc(keys, signedWith) {
			return signed.UnsafePayloadWithoutVerification(), nil
		}
	}
	return nil, errors.New("none of the issuer's keys made the signature")
}
