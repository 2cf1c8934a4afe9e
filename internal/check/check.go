// Package check takes a client's path to any remote MCP server, and names the step that is broken and its fix.
package check

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/modelcontextprotocol/go-sdk/oauthex"

	"github.com/gatehouse/gatehouse/domain"
)

// Options say what kind of client to be.
type Options struct {
	// Timeout bounds each request, and each attempt to list the tools.
	Timeout time.Duration
	// Origin is a web page that must be able to connect. Without one, missing CORS is only a warning.
	Origin string
	// ClientID, with any ClientSecret, is a pre-registered client. It is preferred to
	// ClientMetadataURL, which is preferred to dynamic registration.
	ClientID          string
	ClientSecret      domain.Secret
	ClientMetadataURL string
	// Login also signs in, lists the tools, refreshes and signs out.
	Login bool
	// CallbackPort is where the browser returns to, on 127.0.0.1. With 0, any free port is used.
	CallbackPort int
	// OpenBrowser, if set, is given the sign-in URL once that has been printed. It may block.
	OpenBrowser func(location string)
}

// checker is one run. Each step leaves what it learned for the later ones.
type checker struct {
	Options
	endpoint  *url.URL
	transport http.RoundTripper
	report    *report

	// challenge holds the parameters of the Bearer challenge.
	challenge map[string]string
	// legacySSE is set when the endpoint speaks only the 2024-11-05 transport.
	legacySSE bool
	// unprotected is the tool list of a server that asked for no token.
	unprotected *listing
	resource    document[oauthex.ProtectedResourceMetadata]
	issuer      document[oauthex.AuthServerMeta]
	grant       grant
}

// Run checks the server at an endpoint from [ParseEndpoint], and writes a line for each step.
// The error names the steps that failed.
func Run(ctx context.Context, out io.Writer, endpoint *url.URL, opts Options) error {
	transport := newTransport()
	defer transport.CloseIdleConnections()
	c := &checker{Options: opts, endpoint: endpoint, transport: transport, report: &report{out: out}}
	c.report.hide(opts.ClientSecret.Reveal())
	if endpoint.RawQuery != "" {
		c.report.hide("?" + endpoint.RawQuery) // some servers take a key there
	}
	c.report.note("Checking " + endpoint.String())
	c.walk(ctx)
	if ctx.Err() != nil {
		return errors.New("the check was interrupted")
	}
	return c.report.conclude()
}

func (c *checker) walk(ctx context.Context) {
	passes := func(name string, step func(context.Context) finding) bool {
		found := step(ctx)
		if ctx.Err() != nil {
			return false
		}
		c.report.add(name, found)
		return found.verdict != failed
	}
	if !passes("challenge", c.checkChallenge) {
		return
	}
	if c.unprotected != nil {
		c.report.add("tools", c.unprotected.finding())
		return
	}
	if !passes("resource metadata", c.checkResource) || !passes("server metadata", c.checkIssuer) {
		return
	}
	hasPKCE := passes("PKCE", c.checkPKCE)
	hasClient := passes("registration", c.checkRegistration)
	passes("CORS", c.checkCORS)
	switch {
	case !hasPKCE || !hasClient:
	case !c.Login:
		c.report.note("Add --login to sign in and list the tools.")
	case passes("sign-in", c.signIn):
		passes("tools", c.checkTools)
		passes("refresh", c.checkRefresh)
		passes("sign-out", c.signOut)
	}
}
