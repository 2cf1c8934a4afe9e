package gateway_test

import (
	"crypto/rand"
	"net/http"
	"testing"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/gateway"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/ports/porttest"
)

func TestConformance(t *testing.T) {
	eachKind(t, func(t *testing.T, b *backend) {
		porttest.MCPToolset(t, porttest.ToolsetFixture{
			Toolset: b.toolset(t), Caller: writer("alice"),
			Calls:  []porttest.Call{{Tool: "echo", Arguments: `{"word":"hello"}`}, {Tool: "save"}},
			Outage: func() func() { return b.answer("", http.StatusServiceUnavailable, "") },
		})
	})
}

func writer(subject string) domain.Caller {
	return domain.Caller{Identity: domain.Identity{Subject: subject}, Scope: domain.ScopeWrite, Credential: domain.Credential{AccessToken: domain.NewSecret()}}
}

// toolset returns the adapter alone.
func (b *backend) toolset(t *testing.T) *gateway.Toolset {
	t.Helper()
	issuer, err := domain.ParseOrigin("https://gatehouse.example")
	testkit.Check(t, err)
	opts := gateway.Options{URL: b.url, Issuer: issuer, Version: "test", Log: zap.NewNop()}
	rand.Read(opts.Secret[:])
	tools, err := gateway.New(opts)
	testkit.Check(t, err)
	t.Cleanup(tools.Close)
	return tools
}
