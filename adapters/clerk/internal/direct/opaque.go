package direct

import (
	"context"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

const (
	vendorName = "Clerk"
	apiVersion = "2026-05-12"
	// verdictFor is the longest that a revoked token goes on working.
	verdictFor    = 30 * time.Second
	verifyTimeout = 8 * time.Second
	// The Backend API allows this many requests in 10 seconds.
	productionLimit  = 1000
	developmentLimit = 100
)

var opaqueShape = regexp.MustCompile(`^oat_[!-~]{1,512}$`)

// Backend is Clerk's Backend API.
type Backend struct {
	URL string
	// SecretKey may be empty, and then only JWTs can be verified.
	SecretKey domain.Secret
}

// opaqueTokens verifies tokens by asking Clerk.
type opaqueTokens struct {
	backend Backend
	// Tokens that were valid before have a share of Clerk's rate limit that a flood of made-up ones cannot use.
	unseen, seen *upstream.Client
	verdicts     *memo[oidc.AccessToken]
}

func newOpaqueTokens(host provider.Host, backend Backend) *opaqueTokens {
	share := productionLimit / 2
	if strings.HasPrefix(backend.SecretKey.Reveal(), "sk_test_") {
		share = developmentLimit / 2
	}
	// A full burst and 10 seconds at the rate add up to the share.
	vendor := upstream.Vendor{Name: vendorName, Rate: float64(share) / 20, Burst: share / 2, Explain: explain}
	return &opaqueTokens{backend: backend, unseen: host.Upstream(vendor), seen: host.Upstream(vendor), verdicts: newMemo[oidc.AccessToken]()}
}

func explain(resp *upstream.Response) *domain.Error {
	switch resp.Status {
	case http.StatusBadRequest, http.StatusNotFound:
		return errUnknown()
	case http.StatusUnauthorized, http.StatusForbidden:
		return domain.ErrDenied.Withf("Clerk does not accept this server's secret key. The operator must correct CLERK_SECRET_KEY.")
	}
	return nil
}

func errUnknown() *domain.Error {
	return domain.ErrUnauthenticated.Withf("The access token is unknown to Clerk, or has been revoked.")
}

func (o *opaqueTokens) read(ctx context.Context, token domain.Secret) (oidc.AccessToken, error) {
	if o.backend.SecretKey == "" {
		return oidc.AccessToken{}, domain.ErrUnauthenticated.Withf(
			"This server cannot verify opaque tokens. The operator must set CLERK_SECRET_KEY, or have Clerk issue JWT access tokens (oauth_jwt_access_tokens).")
	}
	return o.verdicts.get(ctx, token, func(ctx context.Context, last *oidc.AccessToken) (oidc.AccessToken, time.Duration, error) {
		api := o.seen
		if last == nil {
			api = o.unseen
		}
		content, err := o.verify(ctx, api, token)
		return content, verdictFor, err
	})
}

// verdict is Clerk's answer. For some bad tokens it is 200 with nothing but "active": false.
type verdict struct {
	Active     *bool        `json:"active"`
	Subject    string       `json:"subject"`
	ClientID   string       `json:"client_id"`
	Scopes     []string     `json:"scopes"`
	Audience   jwt.Audience `json:"aud"`
	Revoked    bool         `json:"revoked"`
	Expired    bool         `json:"expired"`
	Expiration float64      `json:"expiration"`
}

func (o *opaqueTokens) verify(ctx context.Context, api *upstream.Client, token domain.Secret) (oidc.AccessToken, error) {
	ctx, cancel := context.WithTimeout(ctx, verifyTimeout)
	defer cancel()
	var v verdict
	err := api.Do(ctx, upstream.Request{
		Method: http.MethodPost, URL: strings.TrimSuffix(o.backend.URL, "/v1") + "/v1/oauth_applications/access_tokens/verify", Repeatable: true,
		Header: http.Header{"Authorization": {"Bearer " + o.backend.SecretKey.Reveal()}, "Clerk-Api-Version": {apiVersion}},
		JSON:   map[string]string{"access_token": token.Reveal()},
	}, &v)
	switch kind := domain.KindOf(err); {
	case kind == domain.ErrUnauthenticated || kind.Outage():
		return oidc.AccessToken{}, err
	case err != nil: // about our key or our rate, and not about the token
		return oidc.AccessToken{}, domain.ErrUnavailable.Withf("%s", domain.Classify(err).Message)
	case v.Revoked || v.Active != nil && !*v.Active:
		return oidc.AccessToken{}, errUnknown()
	case v.Expired:
		return oidc.AccessToken{}, errExpired(v.expiresAt())
	case v.Subject == "":
		return oidc.AccessToken{}, domain.ErrUnavailable.Withf("Clerk's answer about the token names nobody.")
	}
	return oidc.AccessToken{
		Identity: domain.Identity{Subject: v.Subject}, ClientID: v.ClientID, Scopes: v.Scopes, Audience: v.Audience, ExpiresAt: v.expiresAt(),
	}, nil
}

// expiresAt takes seconds, as Clerk's specification shows, or milliseconds, as its SDK uses.
func (v verdict) expiresAt() time.Time {
	const year5000 = 95_617_584_000
	switch {
	case v.Expiration == 0:
		return time.Time{}
	case v.Expiration > year5000:
		return time.UnixMilli(int64(v.Expiration))
	}
	return time.Unix(int64(v.Expiration), 0)
}
