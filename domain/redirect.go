package domain

import (
	"net/url"
	"slices"
	"strings"
)

const maxRedirectBytes = 2048

// Destination is the kind of place that a redirect URI leads to.
type Destination string

// The destinations.
const (
	DestinationWeb      Destination = "web"      // an HTTPS site
	DestinationLoopback Destination = "loopback" // whatever listens on a port of the person's machine
	DestinationApp      Destination = "app"      // whichever application claimed the scheme
)

// Redirect is a redirect URI that is safe to send a browser to. It keeps the client's exact spelling.
type Redirect struct {
	text string
	url  url.URL
}

// ParseRedirect accepts HTTPS, HTTP on loopback, and an application's own scheme.
func ParseRedirect(text string) (Redirect, error) {
	text = strings.TrimSpace(text)
	refuse := func(why string) (Redirect, error) {
		return Redirect{}, ErrInvalid.Withf("The redirect URI %q %s.", OneLine(text, 100), why)
	}
	if len(text) > maxRedirectBytes {
		return refuse("is longer than 2048 bytes")
	}
	// Browsers and Go disagree on where a URL with these characters leads.
	if strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' || r == '\\' }) {
		return refuse("may hold only visible ASCII, and no backslash")
	}
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Scheme == "":
		return refuse("is not an absolute URI")
	case strings.Contains(text, "#") || u.User != nil:
		return refuse("must have no fragment or user name")
	case unsafeScheme(u.Scheme):
		return refuse("uses a scheme that cannot receive a sign-in")
	case slices.Contains(strings.Split(u.Path, "/"), ".."):
		return refuse(`must have no ".." in its path`)
	case (u.Scheme == "https" || u.Scheme == "http") && !hasPlainHost(u):
		return refuse("needs a plain host name")
	case u.Scheme == "http" && !IsLoopbackHost(u.Hostname()):
		return refuse("must use https, unless its host is localhost, 127.0.0.1 or [::1]")
	}
	return Redirect{text: text, url: *u}, nil
}

// unsafeScheme lists the schemes that run code, read local data, or hand the URI to a
// browser, a messaging app or the operating system instead of to the client.
func unsafeScheme(scheme string) bool {
	return strings.HasPrefix(scheme, "ms-") || slices.Contains([]string{
		"javascript", "vbscript", "livescript", "data", "blob", "file", "filesystem", "about", "view-source", "jar",
		"chrome", "resource", "content", "intent", "ftp", "ftps", "sftp", "ws", "wss", "gopher", "telnet", "ssh", "smb", "ldap",
		"mailto", "sms", "tel", "urn", "search-ms", "microsoft-edge", "googlechrome", "googlechromes", "x-safari-http", "x-safari-https",
	}, scheme)
}

func (r Redirect) String() string { return r.text }

// Destination classifies the redirect.
func (r Redirect) Destination() Destination {
	switch {
	case r.url.Scheme != "http" && r.url.Scheme != "https":
		return DestinationApp
	case IsLoopbackHost(r.url.Hostname()):
		return DestinationLoopback
	}
	return DestinationWeb
}

// Place returns the part that decides who receives the browser: the host, or an application's scheme.
func (r Redirect) Place() string {
	if r.Destination() == DestinationApp {
		return r.url.Scheme + "://"
	}
	return strings.ToLower(r.url.Host)
}

// Admits reports whether a client that registered r may use requested. They must be identical,
// except that on loopback the port is free (RFC 8252) and an empty path equals "/".
func (r Redirect) Admits(requested Redirect) bool {
	if r.text == requested.text {
		return true
	}
	return r.Destination() == DestinationLoopback && r.sameSite(requested) &&
		r.path() == requested.path() && r.url.RawQuery == requested.url.RawQuery
}

func (r Redirect) sameSite(other Redirect) bool {
	return r.url.Scheme == other.url.Scheme && strings.EqualFold(r.url.Hostname(), other.url.Hostname()) &&
		(r.url.Port() == other.url.Port() || r.Destination() == DestinationLoopback)
}

func (r Redirect) path() string { return "/" + strings.TrimPrefix(r.url.EscapedPath(), "/") }

// With returns the URI with parameters added after any that it already has.
func (r Redirect) With(params url.Values) string {
	separator := "?"
	if strings.Contains(r.text, "?") {
		separator = "&"
	}
	// Every URL parser reads %20 as a space; not all of them read + so.
	return r.text + separator + strings.ReplaceAll(params.Encode(), "+", "%20")
}

// RedirectRule is one value of --allow-redirect.
type RedirectRule struct {
	base   Redirect
	prefix bool
}

// ParseRedirectRule reads an exact URI, a path prefix that ends in *, a whole site
// such as https://example.com, or a whole application scheme such as cursor://.
func ParseRedirectRule(text string) (RedirectRule, error) {
	text, starred := strings.CutSuffix(strings.TrimSpace(text), "*")
	base, err := ParseRedirect(text)
	if err == nil && strings.Contains(text, "*") {
		err = ErrInvalid.Withf("a * may only come last, as in https://example.com/oauth/*")
	}
	return RedirectRule{base: base, prefix: starred || base.url.Opaque == "" && base.path() == "/"}, err
}

func (rule RedirectRule) allows(r Redirect) bool {
	base := rule.base
	switch {
	case !rule.prefix:
		return base.Admits(r) || strings.TrimSuffix(base.text, "/") == strings.TrimSuffix(r.text, "/")
	case base.url.Host == "" && base.path() == "/":
		return base.url.Scheme == r.url.Scheme && strings.HasPrefix(r.url.Opaque, base.url.Opaque)
	}
	return base.sameSite(r) && strings.HasPrefix(r.path(), base.path())
}

// RedirectRules limit the redirect URIs that clients may use. With none, every safe URI is allowed.
type RedirectRules []RedirectRule

// Check fails with [ErrInvalid] unless a rule allows the redirect.
func (rules RedirectRules) Check(r Redirect) error {
	if len(rules) == 0 || slices.ContainsFunc(rules, func(rule RedirectRule) bool { return rule.allows(r) }) {
		return nil
	}
	return ErrInvalid.Withf("This server's operator does not allow the redirect URI %q. They can add it with --allow-redirect.", OneLine(r.text, 100))
}
