package domain

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"
)

// ClientSource is how we came to know a client, which is also how far its name can be trusted.
type ClientSource string

// The sources.
const (
	ClientRegistered ClientSource = "registered" // it registered itself, and says what it likes
	ClientOperator   ClientSource = "operator"   // the operator added it
	ClientDocument   ClientSource = "document"   // its id is the URL of its metadata
	ClientPinned     ClientSource = "pinned"     // the same, but the operator supplied the document
)

const (
	maxRedirects      = 20
	maxClientNameSize = 80
)

// Client is an application that asks for tokens.
type Client struct {
	ID        string
	Name      string
	Source    ClientSource
	Redirects []Redirect
	// Public means that PKCE alone identifies it. It may still have keys.
	Public     bool
	SecretHash Hash
	// KeySet is a JSON Web Key Set for private_key_jwt, and KeySetURL where to fetch one.
	KeySet    string
	KeySetURL string

	CreatedAt time.Time
	// UsedAt is zero until someone approves the client.
	UsedAt time.Time
	// FetchedAt and FreshUntil describe the stored copy of a [ClientDocument].
	FetchedAt  time.Time
	FreshUntil time.Time
}

// NewClient returns a client with a clean name and those of its redirect URIs that are safe and allowed.
// Real clients list several kinds at once, so one bad URI fails nothing unless no other is left.
func NewClient(name string, redirectURIs []string, rules RedirectRules) (Client, error) {
	client := Client{Name: cmp.Or(OneLine(name, maxClientNameSize), "Unnamed application")}
	var refusal error = ErrInvalid.Withf("At least one redirect URI is needed.")
	for _, uri := range redirectURIs {
		redirect, err := ParseRedirect(uri)
		if err == nil {
			err = rules.Check(redirect)
		}
		if err != nil {
			refusal = err
		} else if !slices.ContainsFunc(client.Redirects, func(r Redirect) bool { return r.text == redirect.text }) {
			client.Redirects = append(client.Redirects, redirect)
		}
		if len(client.Redirects) > maxRedirects {
			return Client{}, ErrInvalid.Withf("A client may have at most %d redirect URIs.", maxRedirects)
		}
	}
	if len(client.Redirects) == 0 {
		return Client{}, refusal
	}
	return client, nil
}

// RedirectURIs returns the redirects as the client spelled them.
func (c Client) RedirectURIs() []string {
	uris := make([]string, len(c.Redirects))
	for i, redirect := range c.Redirects {
		uris[i] = redirect.text
	}
	return uris
}

// RedirectFor returns where to send the browser for a request's redirect_uri,
// which may be empty only when the client has just one.
func (c Client) RedirectFor(requested string) (Redirect, error) {
	if requested == "" {
		if len(c.Redirects) != 1 {
			return Redirect{}, ErrInvalid.Withf("The request has no redirect_uri, and the application registered more than one.")
		}
		return c.Redirects[0], nil
	}
	redirect, err := ParseRedirect(requested)
	if err != nil {
		return Redirect{}, err
	}
	if !slices.ContainsFunc(c.Redirects, func(registered Redirect) bool { return registered.Admits(redirect) }) {
		return Redirect{}, ErrInvalid.Withf("The redirect URI %q is not one that the application registered.", OneLine(requested, 100))
	}
	return redirect, nil
}

// DocumentHost returns the host that publishes a client's metadata.
// ok is false unless the id is a plain HTTPS URL with a path.
func DocumentHost(clientID string) (host string, ok bool) {
	redirect, err := ParseRedirect(clientID)
	if err != nil || redirect.text != clientID || redirect.url.Scheme != "https" || hasNoOwnPath(redirect.url) {
		return "", false
	}
	return redirect.Place(), true
}

func hasNoOwnPath(u url.URL) bool {
	return strings.Trim(u.Path, "/") == "" || slices.Contains(strings.Split(u.Path, "/"), ".")
}
