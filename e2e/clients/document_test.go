package clients

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const day = 24 * time.Hour

func TestMetadataDocuments(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	type document struct {
		changes  object
		redirect string
	}
	grants := func(extra string) object {
		return object{"grant_types": []string{"authorization_code", "refresh_token", extra}}
	}
	redirects := func(uris ...string) object { return object{"redirect_uris": uris} }
	each(t, map[string]document{
		"Claude.ai lists the JWT bearer grant":     {grants("urn:ietf:params:oauth:grant-type:jwt-bearer"), testkit.RedirectURI},
		"VS Code lists the device grant":           {grants(deviceGrant), testkit.RedirectURI},
		"Gemini Spark returns to another origin":   {redirects("https://redirect.example/r/spark"), "https://redirect.example/r/spark"},
		"Claude Code lists loopback with no port":  {redirects("http://localhost/callback", "http://127.0.0.1/callback"), "http://localhost:53124/callback"},
		"Zed names no method":                      {object{"token_endpoint_auth_method": nil, "grant_types": nil}, testkit.RedirectURI},
		"no name":                                  {object{"client_name": nil}, testkit.RedirectURI},
		"a list of methods, in capitals":           {object{"token_endpoint_auth_method": nil, "token_endpoint_auth_methods_supported": []string{"NONE"}}, testkit.RedirectURI},
		"a null secret, and keys that are unsound": {object{"client_secret": nil, "jwks": "none", "jwks_uri": "/keys"}, testkit.RedirectURI},
	}, func(t *testing.T, c document) {
		document := site.document(c.changes)
		staysConnected(t, s, s.Flow(document.client()).With(url.Values{"redirect_uri": {c.redirect}}))
		equal(t, "fetches", document.fetches.Load(), 1)
	})
	t.Run("the id in Basic, escaped or not", func(t *testing.T) {
		client := site.document(nil).client()
		for _, id := range []string{client.ID, url.QueryEscape(client.ID)} {
			exchanges(t, s, client, basic(id, ""), params(url.Values{"client_id": nil}))
		}
	})
	t.Run("the consent page names the publisher", func(t *testing.T) {
		page, err := s.Browser(t, alice).Open(t.Context(), s.Flow(site.document(nil).client()).URL())
		testkit.Check(t, err)
		holds(t, "the page", page.Text(), "Test client", site.Listener.Addr().String())
	})
	t.Run("a redirect that the document lacks is refused", func(t *testing.T) {
		flow := s.Flow(site.document(nil).client()).With(url.Values{"redirect_uri": {site.URL + "/callback"}})
		stopsAtAPage(t, s, flow, http.StatusBadRequest, "not one that the application registered")
	})
}

func TestUnusableDocumentsAreExplained(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	type refusal struct {
		changes object
		says    string
	}
	each(t, map[string]refusal{
		"another client's id":    {object{"client_id": site.URL + "/other.json"}, "own https URL"},
		"no id":                  {object{"client_id": nil}, "own https URL"},
		"a secret":               {object{"client_secret": "known to all"}, "shared secret"},
		"a method with a secret": {object{"token_endpoint_auth_method": "client_secret_basic"}, "shared secret"},
		"keys over plain HTTP":   {object{"token_endpoint_auth_method": "private_key_jwt", "jwks_uri": s.URL + "/keys"}, "https jwks_uri"},
		"only a script":          {object{"redirect_uris": []string{"javascript:alert(1)"}}, "scheme"},
		"more than 16 KiB":       {object{"padding": strings.Repeat("x", 16<<10)}, "16 KiB"},
	}, func(t *testing.T, c refusal) {
		stopsAtAPage(t, s, s.Flow(site.document(c.changes).client()), http.StatusBadRequest, c.says)
	})
}

func TestDocumentFetchIsBounded(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	elsewhere := site.document(nil)
	type failure struct {
		handler http.HandlerFunc
		status  int
		says    string
	}
	each(t, map[string]failure{
		"a missing document": {http.NotFound, http.StatusBadRequest, "does not exist"},
		"a redirect":         {http.RedirectHandler(elsewhere.url, http.StatusFound).ServeHTTP, http.StatusBadRequest, "never followed"},
		"a small body that unpacks to a large one": {func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Encoding", "gzip")
			packed := gzip.NewWriter(w)
			defer packed.Close()
			_, _ = packed.Write(make([]byte, 1<<20))
		}, http.StatusBadRequest, "16 KiB"},
		"a body that never ends": {func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.WriteString(w, "{")
			w.(http.Flusher).Flush()
			<-r.Context().Done()
		}, http.StatusServiceUnavailable, "did not answer in time"},
	}, func(t *testing.T, c failure) {
		document := site.page()
		document.answers(c.handler)
		stopsAtAPage(t, s, s.Flow(document.client()), c.status, c.says)
	})
	equal(t, "fetches of the redirect's target", elsewhere.fetches.Load(), 0)
}

func TestOnlyAPlainHTTPSURLIsFetched(t *testing.T) {
	t.Parallel()
	plain := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("fetched over plain HTTP") }))
	defer plain.Close()
	s, site := serveWithPublisher(t, "--client-metadata-allow-host", plain.Listener.Addr().String())
	document := site.document(nil)
	each(t, map[string]string{
		"plain HTTP": plain.URL + "/client.json", "no path": site.URL + "/", "a fragment": document.url + "#x",
		"a user name": strings.Replace(document.url, "//", "//user@", 1), "a dot segment": strings.Replace(document.url, site.URL, site.URL+"/a/..", 1),
	}, func(t *testing.T, id string) {
		stopsAtAPage(t, s, s.Flow(document.client()).With(url.Values{"client_id": {id}}), http.StatusBadRequest, "does not know the application")
	})
	equal(t, "fetches", document.fetches.Load(), 0)
}

func TestDocumentIsCachedByItsHeadersWithinBounds(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	each(t, map[string]time.Duration{
		"max-age=7200": 2 * time.Hour, "no-store": time.Minute, "max-age=31536000": day, "public": 15 * time.Minute,
	}, func(t *testing.T, fresh time.Duration) {
		document, control := site.page(), t.Name()[strings.LastIndex(t.Name(), "/")+1:]
		document.answers(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Cache-Control", control)
			_, _ = io.WriteString(w, document.metadata(nil))
		})
		tokens := s.Flow(document.client()).Tokens(t, alice)
		document.age(t, s, fresh-patience)
		tokens = s.Refresh(t, tokens)
		equal(t, "fetches while fresh", document.fetches.Load(), 1)

		document.age(t, s, patience)
		document.says(document.metadata(object{"redirect_uris": []string{cursorApp}}))
		s.Refresh(t, tokens)
		stopsAtAPage(t, s, s.Flow(document.client()), http.StatusBadRequest, "not one that the application registered")
		equal(t, "fetches once stale", document.fetches.Load(), 2)
	})
}

func TestLastGoodCopy(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	signedIn := func(t *testing.T) (*page, testkit.Tokens) {
		document := site.document(nil)
		tokens := s.Flow(document.client()).Tokens(t, alice)
		document.age(t, s, 2*day)
		return document, tokens
	}
	each(t, map[string]func(*page){
		"Claude's host answers 403 to a data centre": func(p *page) { p.fails(http.StatusForbidden) },
		"the host is down":                           func(p *page) { p.fails(http.StatusBadGateway) },
		"the host shows a challenge page":            func(p *page) { p.says("<html>Are you a robot?") },
	}, func(t *testing.T, spoil func(*page)) {
		document, tokens := signedIn(t)
		spoil(document)
		s.Refresh(t, tokens)
		staysConnected(t, s, s.Flow(document.client()))
		equal(t, "fetches", document.fetches.Load(), 2)
	})
	t.Run("with no copy, the failure is called a failure to fetch", func(t *testing.T) {
		document := site.page()
		document.fails(http.StatusForbidden)
		stopsAtAPage(t, s, s.Flow(document.client()), http.StatusServiceUnavailable, "could not be fetched", "403", "clients pin")
	})
	t.Run("after a week the client must wait, but keeps its tokens", func(t *testing.T) {
		document, tokens := signedIn(t)
		document.fails(http.StatusForbidden)
		document.age(t, s, 6*day)
		s.Do(t, tokens.RefreshRequest()).Want(t, http.StatusServiceUnavailable, `"temporarily_unavailable"`)
		document.says(document.metadata(nil))
		s.Refresh(t, tokens)
	})
	t.Run("a withdrawn document does not come back with an outage", func(t *testing.T) {
		document, tokens := signedIn(t)
		document.fails(http.StatusGone)
		s.Do(t, tokens.RefreshRequest()).Want(t, http.StatusUnauthorized, `"invalid_client"`)
		document.fails(http.StatusBadGateway)
		s.Do(t, tokens.RefreshRequest()).Want(t, http.StatusServiceUnavailable)
	})
}

func TestFailingFetchesCountAgainstTheAddress(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t, "--rate-limit-anonymous", "10")
	document := site.document(nil)
	tokens := s.Flow(document.client()).Tokens(t, alice)
	document.fails(http.StatusBadGateway)
	document.age(t, s, 8*day)
	for range 20 {
		s.Do(t, tokens.RefreshRequest())
	}
	if fetches := document.fetches.Load(); fetches > 10 {
		t.Errorf("the publisher was asked %d times; want at most the address's limit", fetches)
	}
}

func TestADocumentMayBeExactly16KiB(t *testing.T) {
	t.Parallel()
	s, site := serveWithPublisher(t)
	ofSize := func(size int) *testkit.Flow {
		document := site.page()
		metadata := document.metadata(nil)
		document.says(metadata + strings.Repeat(" ", size-len(metadata)))
		return s.Flow(document.client())
	}
	staysConnected(t, s, ofSize(16<<10))
	stopsAtAPage(t, s, ofSize(16<<10+1), http.StatusBadRequest, "16 KiB")
}
