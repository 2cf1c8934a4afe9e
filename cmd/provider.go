package cmd

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/adapters/web"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// openProvider builds the adapters of the provider that --provider chose.
func openProvider(ctx context.Context, s *serveSettings, store *storage.Store, log *zap.Logger) (provider.Adapters, error) {
	key, err := store.Secret(ctx, "fingerprint")
	if err != nil {
		return provider.Adapters{}, err
	}
	adapters, err := s.openProvider(provider.Host{
		Origin:         s.policy.Origin,
		CallbackURL:    s.policy.Origin.String() + web.CallbackPath,
		NeedsWorkspace: s.policy.Allow.NamesWorkspace(),
		Log:            log,
		Upstream: func(vendor upstream.Vendor) *upstream.Client {
			if s.upstreamRate != nil {
				vendor.Rate, vendor.Burst = *s.upstreamRate, 1
			}
			return upstream.New(vendor)
		},
		Fingerprint: func(secret domain.Secret) string {
			mac := hmac.New(sha256.New, key[:])
			mac.Write([]byte(secret.Reveal()))
			return hex.EncodeToString(mac.Sum(nil)[:12])
		},
	})
	if err != nil {
		return adapters, err
	}
	_, redirects := adapters.Identity.(ports.RedirectSignIn)
	_, pastes := adapters.Identity.(ports.SecretSignIn)
	if redirects == pastes || adapters.Tools == nil {
		return adapters, fmt.Errorf("the provider %q needs Tools, and an Identity that is exactly one of ports.RedirectSignIn and ports.SecretSignIn", s.store.provider.Name)
	}
	return adapters, nil
}
