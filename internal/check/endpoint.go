package check

import (
	"context"
	"crypto/tls"
	"errors"
	"net/http"
	"slices"

	"github.com/modelcontextprotocol/go-sdk/oauthex"
)

const challengeFix = `answer 401 with WWW-Authenticate: Bearer resource_metadata="%s"`

// checkChallenge connects without a token.
func (c *checker) checkChallenge(ctx context.Context) finding {
	found, refusal, err := c.listTools(ctx, "")
	switch {
	case err == nil:
		c.unprotected = found
		return warn("the server lists its tools without a token, so a client will not sign in").
			fix("unless it is meant to be open, "+challengeFix, c.resourceLocations()[0])
	case refusal.status == http.StatusUnauthorized:
		return c.readChallenge(refusal.header.Values("WWW-Authenticate"))
	case refusal.status == http.StatusForbidden:
		return fail("a request without a token got %s", refusal).
			fix("clients sign in only after a 401. Check that no firewall or Host check is in the way, and "+challengeFix, c.resourceLocations()[0])
	}
	return explainSession(refusal, err)
}

func (c *checker) readChallenge(headers []string) finding {
	challenges, err := oauthex.ParseWWWAuthenticate(headers)
	if err != nil {
		return fail("the 401's WWW-Authenticate header cannot be read: %v", err).fix(challengeFix, c.resourceLocations()[0])
	}
	i := slices.IndexFunc(challenges, func(challenge oauthex.Challenge) bool { return challenge.Scheme == "bearer" })
	if i < 0 {
		return warn("the 401 has no Bearer challenge, and not every client looks further").fix(challengeFix, c.resourceLocations()[0])
	}
	c.challenge = challenges[i].Params
	if c.challenge["resource_metadata"] == "" {
		return pass("401 with a Bearer challenge that leaves clients to find the metadata")
	}
	return pass("401 with a Bearer challenge that points to the metadata")
}

// checkTools connects with the new token.
func (c *checker) checkTools(ctx context.Context) finding {
	found, refusal, err := c.listTools(ctx, c.grant.token.AccessToken)
	switch {
	case err == nil:
		return found.finding()
	case refusal.status == http.StatusUnauthorized:
		return fail("the server refused the token that was just issued: %s", refusal).with(refusal.header.Values("WWW-Authenticate")...).
			fix("issue tokens for the audience %s, and let the Authorization header through any proxy", c.resource.content.Resource)
	case refusal.status == http.StatusForbidden:
		return fail("the token is not enough: %s", refusal).with(refusal.header.Values("WWW-Authenticate")...).
			fix("name the scope that listing needs in the 401's challenge, and check that this account may use the server")
	}
	return explainSession(refusal, err)
}

// explainSession is for the failures that have nothing to do with a token.
func explainSession(refusal reply, err error) finding {
	const pathFix = "give the MCP endpoint's own URL, which usually ends in /mcp"
	_, badCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case badCertificate:
		return fail("%v", err).fix("serve a certificate for this host name from a trusted authority, with its whole chain")
	case refusal.status == 0:
		return fail("the server cannot be reached: %v", err).fix("check the scheme, host and port, and that the server is running")
	case refusal.status/100 == 3:
		return fail("the endpoint answered %d, a redirect to %s", refusal.status, refusal.header.Get("Location")).
			fix("give clients the final URL, and put no sign-in page in front of it: a redirect loses the request or its token")
	case refusal.status >= http.StatusInternalServerError || refusal.status == http.StatusTooManyRequests:
		return fail("the endpoint answered %s", refusal).fix("try again, and read the log of the server and of any proxy")
	case !refusal.succeeded():
		return fail("the endpoint answered %s", refusal).fix(pathFix)
	case refusal.mediaType() == "text/html":
		return fail("the URL is a web page").fix(pathFix)
	}
	return fail("the endpoint answered, but the MCP exchange failed: %v", err).fix("%s, and let no proxy hold back its responses", pathFix)
}
