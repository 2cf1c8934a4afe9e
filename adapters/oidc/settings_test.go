package oidc_test

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/cmd"
)

func TestBadSettingsAreReportedTogether(t *testing.T) {
	t.Parallel()
	const secret = "sk_live_c2VjcmV0"
	for name, c := range map[string]struct {
		args string
		env  map[string]string
		want []string
	}{
		"oidc with nothing": {"--provider oidc", nil,
			[]string{"needs --allow", "--oidc-issuer is required", "OIDC_CLIENT_ID is required", "OIDC_CLIENT_SECRET is required"}},
		"oidc with bad values": {`--provider oidc --allow * --oidc-issuer http://login.example --oidc-prompt none --oidc-scope "email"`,
			map[string]string{"OIDC_CLIENT_ID": "id", "OIDC_CLIENT_SECRET": secret},
			[]string{"loopback only", "select_account or off", "without quotes"}},
		"clerk with nothing": {"--provider clerk", nil,
			[]string{"--clerk-issuer or CLERK_PUBLISHABLE_KEY is required", "CLERK_CLIENT_ID is required", "CLERK_CLIENT_SECRET is required"}},
		"direct needs no application": {"--provider clerk --clerk-direct", nil,
			[]string{"--clerk-issuer or CLERK_PUBLISHABLE_KEY is required"}},
		"clerk's keys swapped": {"--provider clerk --clerk-direct --clerk-api-url http://api.example",
			map[string]string{"CLERK_PUBLISHABLE_KEY": secret, "CLERK_SECRET_KEY": "pk_live_Y2xlcmsuZXhhbXBsZSQ"},
			[]string{"starts with pk_test_", "starts with sk_test_", "loopback only"}},
		"two clerk instances": {"--provider clerk --clerk-direct --clerk-issuer https://other.example",
			map[string]string{"CLERK_PUBLISHABLE_KEY": "pk_live_Y2xlcmsuZXhhbXBsZSQ"},
			[]string{"belongs to https://clerk.example;"}},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			cancel() // so that a server which starts by mistake also stops
			err := cmd.Program{
				Providers: []provider.Definition{plain.definition, atClerk.definition},
				Getenv:    func(name string) string { return c.env[name] }, Stdout: io.Discard, Stderr: io.Discard,
			}.Run(ctx, append([]string{"serve", "--listen", "127.0.0.1:0", "--data-dir", t.TempDir()}, strings.Fields(c.args)...))
			if err == nil {
				t.Fatal("the settings were accepted")
			}
			for _, want := range c.want {
				if !strings.Contains(err.Error(), want) {
					t.Errorf("%q is missing from: %v", want, err)
				}
			}
			if strings.Count(err.Error(), "\n") > len(c.want) || strings.Contains(err.Error(), secret) {
				t.Errorf("the report says too much: %v", err)
			}
		})
	}
}
