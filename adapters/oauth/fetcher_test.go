package oauth

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	documentURL = "https://app.example/client.json"
	document    = `{"client_id":"` + documentURL + `","redirect_uris":["` + callback + `"]}`
	keySet      = `{"keys":[{"kty":"OKP","crv":"Ed25519","x":"11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo"}]}`
)

// website stands in for the network. It returns a body, or why there is none.
type website func(*http.Request) (string, error)

func (w website) RoundTrip(req *http.Request) (*http.Response, error) {
	body, err := w(req)
	if err != nil {
		return nil, err
	}
	return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader(body))}, nil
}

func (w website) fetcher() *Fetcher {
	fetcher := NewFetcher(nil, nil)
	fetcher.http.Transport = w
	return fetcher
}

func TestFreshness(t *testing.T) {
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	inAnHour := []string{now.Add(time.Hour).Format(http.TimeFormat)}
	for name, c := range map[string]struct {
		header http.Header
		want   time.Duration
	}{
		"nothing said":          {nil, defaultFreshness},
		"max-age":               {http.Header{"Cache-Control": {"public", "Max-Age=600"}}, 10 * time.Minute},
		"time spent in a cache": {http.Header{"Cache-Control": {"max-age=600"}, "Age": {"540"}}, time.Minute},
		"a negative age":        {http.Header{"Cache-Control": {"max-age=600"}, "Age": {"-540"}}, 10 * time.Minute},
		"no-cache":              {http.Header{"Cache-Control": {"no-cache, max-age=600"}}, 0},
		"no-store":              {http.Header{"Cache-Control": {"no-store"}, "Expires": inAnHour}, 0},
		"Expires":               {http.Header{"Expires": inAnHour}, time.Hour},
		"max-age over Expires":  {http.Header{"Cache-Control": {"max-age=60"}, "Expires": inAnHour}, time.Minute},
		"nonsense":              {http.Header{"Cache-Control": {`max-age="soon`}, "Expires": {"later"}}, defaultFreshness},
	} {
		if got := freshness(c.header, now); got != c.want {
			t.Errorf("%s: got %s; want %s", name, got, c.want)
		}
	}
}

func TestARefusedAddressIsNoOutage(t *testing.T) {
	_, _, err := website(func(*http.Request) (string, error) { return "", errNotPublic }).fetcher().FetchClient(t.Context(), documentURL)
	if !errors.Is(err, domain.ErrInvalid) || !strings.Contains(err.Error(), "--client-metadata-allow-host") {
		t.Errorf("got %v; want a refusal that names the setting", err)
	}
}

func TestCallersShareAFetchThatOutlivesTheFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var fetches atomic.Int32
		fetcher := website(func(req *http.Request) (string, error) {
			fetches.Add(1)
			time.Sleep(time.Second)
			return document, req.Context().Err()
		}).fetcher()
		var callers sync.WaitGroup
		for range 8 {
			ctx, leave := context.WithCancel(t.Context())
			callers.Go(func() {
				if client, _, err := fetcher.FetchClient(ctx, documentURL); err != nil || client.ID != documentURL {
					t.Errorf("got %q, %v", client.ID, err)
				}
			})
			synctest.Wait()
			leave()
		}
		if callers.Wait(); fetches.Load() != 1 {
			t.Errorf("fetched %d times; want once", fetches.Load())
		}
	})
}

func TestKeySetIsRefetchedWhenStaleAndKeptThroughADaysOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var fetches int
		var outage error
		sets := newKeySets(website(func(*http.Request) (string, error) {
			fetches++
			return keySet, outage
		}).fetcher())
		after := func(wait time.Duration, wantFetches int, want domain.Kind) {
			t.Helper()
			time.Sleep(wait)
			err := sets.verify(t.Context(), domain.Client{KeySetURL: documentURL}, func(jose.JSONWebKey) bool { return true })
			if domain.KindOf(err) != want || fetches != wantFetches {
				t.Fatalf("got %v after %d fetches; want %q after %d", err, fetches, want, wantFetches)
			}
		}
		after(0, 1, "")
		after(defaultFreshness-time.Second, 1, "")
		after(time.Second, 2, "")
		outage = io.ErrUnexpectedEOF
		after(lastGoodKeySetAge-time.Second, 3, "")
		after(time.Second, 4, domain.ErrUnavailable)
	})
}
