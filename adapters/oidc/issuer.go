package oidc

import (
	"encoding/json"
	"net/http"

	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/upstream"
)

// Issuer is one OpenID Connect issuer. It is safe for concurrent use.
type Issuer struct {
	vendor Vendor
	host   provider.Host
	api    *upstream.Client
	// http serves go-oidc and oauth2, which make their own requests.
	http *http.Client

	discovery *remote[discovery]
	keys      *remote[[]jose.JSONWebKey]
	metadata  *remote[json.RawMessage]
}

// NewIssuer returns an issuer, without calling it.
func NewIssuer(host provider.Host, vendor Vendor) *Issuer {
	i := &Issuer{vendor: vendor, host: host, api: host.Upstream(upstream.Vendor{Name: vendor.Title, Explain: explainUserInfo(vendor.Title)}), http: upstream.NewHTTPClient()}
	i.discovery = newRemote(vendor.Title, i.discover)
	i.keys = newRemote(vendor.Title, i.fetchKeys)
	i.metadata = newRemote(vendor.Title, i.fetchMetadata)
	return i
}
