// Package browser is a scripted person with a browser: it keeps cookies, follows redirects and fills in forms.
package browser

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/provider"
)

const maxRedirects = 10

// Browser visits only the origins that it was given, so it never calls a client's redirect URI.
type Browser struct {
	account provider.SandboxAccount
	client  *http.Client
}

// New returns a browser that is signed in to the sandbox as the account.
func New(transport http.RoundTripper, account provider.SandboxAccount, origins ...string) *Browser {
	jar, _ := cookiejar.New(nil) // fails only with options
	for _, origin := range origins {
		if u, err := url.Parse(origin); err == nil && account.Name != "" {
			jar.SetCookies(u, []*http.Cookie{{Name: provider.SandboxAccountCookie, Value: account.Name}})
		}
	}
	b := &Browser{account: account}
	b.client = &http.Client{Transport: transport, Jar: jar, CheckRedirect: func(req *http.Request, via []*http.Request) error {
		if len(via) > maxRedirects || !slices.Contains(origins, req.URL.Scheme+"://"+req.URL.Host) {
			return http.ErrUseLastResponse
		}
		return nil
	}}
	return b
}

// Within returns the same browser, cookies and all, following redirects to these origins only.
func (b *Browser) Within(origins ...string) *Browser {
	other := New(b.client.Transport, b.account, origins...)
	other.client.Jar = b.client.Jar
	return other
}

// Open loads a URL.
func (b *Browser) Open(ctx context.Context, location string) (*Page, error) {
	return b.load(ctx, http.MethodGet, location, nil)
}

// Post sends a form to a URL.
func (b *Browser) Post(ctx context.Context, location string, fields url.Values) (*Page, error) {
	return b.load(ctx, http.MethodPost, location, fields)
}

// Submit sends a page's first form with its first button, pasting the account's key if it asks for one.
// The changes replace the form's own fields, and a nil value removes one.
func (b *Browser) Submit(ctx context.Context, page *Page, changes url.Values) (*Page, error) {
	forms := page.Forms()
	if len(forms) == 0 {
		return nil, fmt.Errorf("there is no form to submit: %s", page)
	}
	fields := forms[0].Fields
	if fields.Has("api_key") {
		fields.Set("api_key", b.account.Secret)
	}
	maps.Copy(fields, changes)
	return b.Post(ctx, forms[0].Action, fields)
}

// SignIn opens a URL, submits its form if it shows one, and returns where that ends.
func (b *Browser) SignIn(ctx context.Context, location string, changes url.Values) (*Page, error) {
	page, err := b.Open(ctx, location)
	if err != nil || len(page.Forms()) == 0 {
		return page, err
	}
	return b.Submit(ctx, page, changes)
}

func (b *Browser) load(ctx context.Context, method, location string, fields url.Values) (*Page, error) {
	req, err := http.NewRequestWithContext(ctx, method, location, strings.NewReader(fields.Encode()))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept", "text/html,*/*;q=0.8")
	if method == http.MethodPost {
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	resp, err := b.client.Do(req)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return nil, withURL.Err // the URL may hold a code
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	return &Page{URL: resp.Request.URL, Status: resp.StatusCode, Header: resp.Header, Body: string(body)}, err
}
