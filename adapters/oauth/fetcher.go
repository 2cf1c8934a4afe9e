package oauth

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/pquerna/cachecontrol/cacheobject"
	"golang.org/x/sync/singleflight"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

const (
	maxDocumentBytes = 16 << 10
	fetchTimeout     = 5 * time.Second
	// defaultFreshness applies when a publisher says nothing about caching.
	defaultFreshness = 15 * time.Minute
)

// Fetcher reads the documents that clients name by URL. Strangers choose those URLs, so it speaks only
// HTTPS, uses no proxy, follows no redirect, and checks each address as it dials, after any DNS lookup.
type Fetcher struct {
	http  *http.Client
	rules domain.RedirectRules
	// underWay gives all who wait for one URL the same fetch.
	underWay singleflight.Group
}

// NewFetcher returns a fetcher that reaches public addresses, and the given hosts, with or without a port.
func NewFetcher(privateHosts []string, rules domain.RedirectRules) *Fetcher {
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		return dialerFor(address, privateHosts).DialContext(ctx, network, address)
	}
	return &Fetcher{rules: rules, http: &http.Client{
		Timeout:       fetchTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext: dial, TLSHandshakeTimeout: fetchTimeout, DisableKeepAlives: true, MaxResponseHeaderBytes: 64 << 10,
		},
	}}
}

// FetchClient implements [ports.ClientDocuments].
func (f *Fetcher) FetchClient(ctx context.Context, url string) (domain.Client, time.Duration, error) {
	type document struct {
		client   domain.Client
		freshFor time.Duration
	}
	shared, err, _ := f.underWay.Do(url, func() (any, error) {
		// One caller's leaving must not spoil the outcome for the others.
		body, freshFor, err := f.fetch(context.WithoutCancel(ctx), "The application's metadata document", url)
		if err != nil {
			return document{}, err
		}
		client, err := ParseClientDocument(url, body, f.rules)
		return document{client, freshFor}, err
	})
	fetched := shared.(document)
	return fetched.client, fetched.freshFor, err
}

// fetch returns a document and how long it may be cached. what begins the error's message.
func (f *Fetcher) fetch(ctx context.Context, what, url string) ([]byte, time.Duration, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil || req.URL.Scheme != "https" {
		return nil, 0, domain.ErrInvalid.Withf("%s must be at an https URL.", what)
	}
	req.Header.Set("Accept", "application/json")
	req.Header.Set("User-Agent", "Gatehouse")
	resp, err := f.http.Do(req)
	if errors.Is(err, errNotPublic) {
		return nil, 0, domain.ErrInvalid.Withf("%s is not at a public address. The operator can allow its host with --client-metadata-allow-host.", what)
	} else if err != nil {
		return nil, 0, upstream.Unreachable(what+" could not be fetched: its host", err)
	}
	defer resp.Body.Close()
	switch status := resp.StatusCode; {
	case status == http.StatusNotFound || status == http.StatusGone:
		return nil, 0, domain.ErrNotFound.Withf("%s does not exist: its host answered %d.", what, status)
	case status/100 == 3:
		return nil, 0, domain.ErrInvalid.Withf("%s could not be fetched: its host answered with a redirect, which is never followed.", what)
	case status != http.StatusOK:
		return nil, 0, domain.ErrUnavailable.Withf("%s could not be fetched: its host answered %d.", what, status)
	}
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxDocumentBytes+1))
	if err != nil {
		return nil, 0, upstream.Unreachable(what+" could not be fetched: its host", err)
	}
	if len(body) > maxDocumentBytes {
		return nil, 0, domain.ErrInvalid.Withf("%s is larger than 16 KiB.", what)
	}
	return body, freshness(resp.Header, time.Now()), nil
}

func freshness(header http.Header, now time.Time) time.Duration {
	age, _ := strconv.ParseUint(header.Get("Age"), 10, 31) // anything else means "new"
	if control, err := cacheobject.ParseResponseCacheControl(strings.Join(header.Values("Cache-Control"), ",")); err == nil {
		if control.NoStore || control.NoCachePresent {
			return 0
		}
		if control.MaxAge >= 0 {
			return (time.Duration(control.MaxAge) - time.Duration(age)) * time.Second
		}
	}
	if expires, err := http.ParseTime(header.Get("Expires")); err == nil {
		return expires.Sub(now)
	}
	return defaultFreshness
}
