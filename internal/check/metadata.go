package check

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/modelcontextprotocol/go-sdk/oauthex"
)

// resourceLocations are the well-known places of RFC 9728: the path form, then the root.
func (c *checker) resourceLocations() []string {
	root := originOf(c.endpoint) + "/.well-known/oauth-protected-resource"
	return slices.Compact([]string{root + strings.TrimRight(c.endpoint.EscapedPath(), "/"), root})
}

func (c *checker) checkResource(ctx context.Context) finding {
	locations := c.resourceLocations()
	if named := c.challenge["resource_metadata"]; named != "" {
		locations = []string{named} // a client that is told where to look may look nowhere else
	}
	var problems []string
	if c.resource, problems = discover[oauthex.ProtectedResourceMetadata](ctx, c, locations); problems != nil {
		return fail("no protected resource metadata was found").with(problems...).
			fix("serve it (RFC 9728) without authentication at %s, and name that URL in the challenge", c.resourceLocations()[0])
	}
	const resourceFix = "set resource to exactly %s, or give clients the URL that it names. Behind a proxy, tell the server its public URL"
	metadata, want := c.resource.content, originOf(c.endpoint)+c.endpoint.EscapedPath()
	switch {
	case !covers(metadata.Resource, c.endpoint):
		return fail("%s describes the resource %q, not this URL", c.resource.location, metadata.Resource).fix(resourceFix, want)
	case len(metadata.AuthorizationServers) == 0:
		return fail("%s names no authorization server", c.resource.location).fix("list the issuer's URL in authorization_servers")
	case metadata.Resource != want && metadata.Resource != c.endpoint.String():
		return warn("%s describes the resource %q, and some clients take only the exact URL", c.resource.location, metadata.Resource).fix(resourceFix, want)
	}
	return pass("%s", c.resource.location)
}

// covers is the most lenient rule in use: the same origin, and the endpoint's path or a parent of it.
func covers(resource string, endpoint *url.URL) bool {
	u, err := url.Parse(resource)
	return err == nil && originOf(u) == originOf(endpoint) && strings.HasPrefix(endpoint.Path+"/", strings.TrimSuffix(u.Path, "/")+"/")
}

// issuerLocations are in the order that MCP prescribes: RFC 8414, then OpenID Connect's two forms.
func issuerLocations(issuer *url.URL) []string {
	origin, path := originOf(issuer), strings.TrimRight(issuer.EscapedPath(), "/")
	return slices.Compact([]string{
		origin + "/.well-known/oauth-authorization-server" + path,
		origin + "/.well-known/openid-configuration" + path,
		origin + path + "/.well-known/openid-configuration",
	})
}

func (c *checker) checkIssuer(ctx context.Context) finding {
	named := c.resource.content.AuthorizationServers[0]
	issuer, err := parseSecure(named)
	if err != nil {
		return fail("the authorization server %q %v", named, err).fix("list the issuer's public URL in authorization_servers")
	}
	locations := issuerLocations(issuer)
	var problems []string
	if c.issuer, problems = discover[oauthex.AuthServerMeta](ctx, c, locations); problems != nil {
		return fail("no metadata was found for the authorization server %s", named).with(problems...).
			fix("serve it (RFC 8414) without authentication at %s", locations[0])
	}
	const issuerFix = "spell issuer and authorization_servers alike, best without a trailing slash"
	metadata := c.issuer.content
	if strings.TrimSuffix(metadata.Issuer, "/") != strings.TrimSuffix(named, "/") {
		return fail("%s names the issuer %q, not %q", c.issuer.location, metadata.Issuer, named).fix(issuerFix)
	}
	for _, endpoint := range []struct {
		field, location string
		optional        bool
	}{
		{"authorization_endpoint", metadata.AuthorizationEndpoint, false},
		{"token_endpoint", metadata.TokenEndpoint, false},
		{"registration_endpoint", metadata.RegistrationEndpoint, true},
	} {
		if _, err := parseSecure(endpoint.location); err != nil && (endpoint.location != "" || !endpoint.optional) {
			return fail("%s %q %v", endpoint.field, endpoint.location, err).fix("publish the endpoint's public URL in %s", c.issuer.location)
		}
	}
	switch {
	case !slices.Contains(metadata.ResponseTypesSupported, "code"):
		return fail("response_types_supported does not list code").fix("support the authorization code flow, and list it in %s", c.issuer.location)
	case metadata.Issuer != named:
		return warn("%s names the issuer %q, and some clients take only %q", c.issuer.location, metadata.Issuer, named).fix(issuerFix)
	}
	return pass("%s", c.issuer.location)
}

func (c *checker) checkPKCE(context.Context) finding {
	if methods := c.issuer.content.CodeChallengeMethodsSupported; !slices.Contains(methods, "S256") {
		return fail("code_challenge_methods_supported is %q, and clients must stop without S256", methods).
			fix("support S256, and list it in %s", c.issuer.location)
	}
	return pass("S256")
}

func (c *checker) checkRegistration(context.Context) finding {
	metadata := c.issuer.content
	var methods []string
	if c.ClientID != "" {
		methods = append(methods, "a pre-registered client")
	}
	if metadata.ClientIDMetadataDocumentSupported {
		methods = append(methods, "client ID metadata documents")
	}
	if metadata.RegistrationEndpoint != "" {
		methods = append(methods, "dynamic registration")
	}
	switch {
	case len(methods) == 0:
		return fail("a client that has only the URL cannot identify itself").
			fix("publish registration_endpoint or client_id_metadata_document_supported. If clients are registered by hand, give one with --client-id")
	case metadata.ClientIDMetadataDocumentSupported && !slices.Contains(metadata.TokenEndpointAuthMethodsSupported, "none"):
		return warn("%s; but some clients use their document only if they need no secret", strings.Join(methods, ", ")).
			fix("list none in token_endpoint_auth_methods_supported")
	}
	return pass("%s", strings.Join(methods, ", "))
}
