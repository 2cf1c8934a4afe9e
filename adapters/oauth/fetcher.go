package oauth

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/pquerna/cachecontrol/cacheobject"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

const (
	maxDocumentBytes = 16 << 10
	fetchTimeout     = 5 * time.Second
	// defaultFreshness applies when a publisher says nothing about caching.
	defaultFreshness = 15 * time.Minute
)

var errNotPublic = errors.New("not a public address")

// Fetcher reads the documents that clients name by URL. Strangers choose those URLs, so it speaks only
// HTTPS, uses no proxy, follows no redirect, and checks each address as it dials, after any DNS lookup.
type Fetcher struct {
	http  *http.Client
	rules domain.RedirectRules
}

// NewFetcher returns a fetcher that reaches public addresses, and the given hosts, with or without a port.
func NewFetcher(privateHosts []string, rules domain.RedirectRules) *Fetcher {
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		dialer := net.Dialer{Timeout: fetchTimeout, Control: refusePrivate}
		if listsHost(privateHosts, address) {
			dialer.Control = nil
		}
		return dialer.DialContext(ctx, network, address)
	}
	return &Fetcher{rules: rules, http: &http.Client{
		Timeout:       fetchTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext: dial, TLSHandshakeTimeout: fetchTimeout, DisableKeepAlives: true, MaxResponseHeaderBytes: 64 << 10,
		},
	}}
}

func listsHost(hosts []string, address string) bool {
	host, _, _ := net.SplitHostPort(address)
	return slices.ContainsFunc(hosts, func(listed string) bool {
		return strings.EqualFold(listed, address) || strings.EqualFold(strings.Trim(listed, "[]"), host)
	})
}

func refusePrivate(_, address string, _ syscall.RawConn) error {
	if resolved, err := netip.ParseAddrPort(address); err != nil || !isPublic(resolved.Addr()) {
		return errNotPublic
	}
	return nil
}

// FetchClient implements [ports.ClientDocuments].
func (f *Fetcher) FetchClient(ctx context.Context, url string) (domain.Client, time.Duration, error) {
	body, freshFor, err := f.fetch(ctx, "The application's metadata document", url)
	if err != nil {
		return domain.Client{}, 0, err
	}
	client, err := ParseClientDocument(url, body, f.rules)
	return client, freshFor, err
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
