package oidc

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"

	gooidc "github.com/coreos/go-oidc/v3/oidc"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// discovery is what an issuer says about itself. Its IssuerURL is spelled as its tokens spell it.
type discovery struct {
	gooidc.ProviderConfig
	Scopes      []string `json:"scopes_supported"`
	AuthMethods []string `json:"token_endpoint_auth_methods_supported"`
	SendsIssuer bool     `json:"authorization_response_iss_parameter_supported"`
}

func (i *Issuer) discover(ctx context.Context) (discovery, error) {
	ctx = gooidc.ClientContext(ctx, i.http)
	found, err := gooidc.NewProvider(ctx, i.vendor.URL)
	// Settings lose their trailing slash, which for some issuers is part of the name.
	if other, ok := errors.AsType[*gooidc.IssuerMismatchError](err); ok {
		if !i.isNamed(other.Discovered) {
			return discovery{}, i.errOtherIssuer(other.Discovered)
		}
		found, err = gooidc.NewProvider(ctx, other.Discovered)
	}
	var d discovery
	if err == nil {
		err = found.Claims(&d)
	}
	if _, unreachable := errors.AsType[*url.Error](err); unreachable {
		return discovery{}, upstream.Unreachable(i.vendor.Title, err)
	} else if err != nil {
		return discovery{}, domain.ErrUnavailable.Withf("%s did not send its discovery document. Try again later; if this lasts, the operator should check the issuer's URL.",
			i.vendor.Title).Because(errors.New(domain.OneLine(err.Error(), 200))) // it quotes the whole reply
	}
	if !i.safe(d.AuthURL) || !i.safe(d.TokenURL) || !i.safe(d.JWKSURL) || d.UserInfoURL != "" && !i.safe(d.UserInfoURL) {
		return discovery{}, domain.ErrUnavailable.Withf("%s's discovery document lacks an endpoint, or names one that is not HTTPS.", i.vendor.Title)
	}
	return d, nil
}

func (i *Issuer) isNamed(identifier string) bool {
	address, err := settings.URL(identifier)
	return err == nil && address == i.vendor.URL
}

func (i *Issuer) errOtherIssuer(identifier string) error {
	return domain.ErrUnavailable.Withf("The issuer at %s calls itself %q. The operator must configure the issuer by its own name.",
		i.vendor.URL, domain.OneLine(identifier, 120))
}

// safe reports whether an endpoint may be trusted with secrets. Only an issuer on plain HTTP may name another.
func (i *Issuer) safe(endpoint string) bool {
	u, err := url.Parse(endpoint)
	if err != nil || u.Hostname() == "" {
		return false
	}
	return u.Scheme == "https" || u.Scheme == "http" && domain.IsLoopbackHost(u.Hostname()) && strings.HasPrefix(i.vendor.URL, "http:")
}

// Metadata returns the issuer's OAuth metadata (RFC 8414), from a cache.
func (i *Issuer) Metadata(ctx context.Context) (json.RawMessage, error) { return i.metadata.get(ctx) }

func (i *Issuer) fetchMetadata(ctx context.Context) (json.RawMessage, error) {
	var document json.RawMessage
	if err := i.fetchPublic(ctx, "OAuth metadata", i.vendor.URL+"/.well-known/oauth-authorization-server", &document); err != nil {
		return nil, err
	}
	var fields claims
	if json.Unmarshal(document, &fields) != nil || !i.isNamed(fields.text("issuer")) {
		return nil, i.errOtherIssuer(fields.text("issuer"))
	}
	return document, nil
}

// fetchPublic reads a document that needs no credential, so that any failure is an outage.
func (i *Issuer) fetchPublic(ctx context.Context, what, address string, document any) error {
	err := i.api.Do(ctx, upstream.Request{Method: http.MethodGet, URL: address, Header: http.Header{"Cache-Control": {"no-cache"}}}, document)
	if err != nil {
		return domain.ErrUnavailable.Withf("%s did not send its %s. Try again later.", i.vendor.Title, what).Because(errors.New(err.Error()))
	}
	return nil
}
