package clients

import (
	"crypto/rand"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

// publisher is a client's own website, with its metadata documents and key sets.
type publisher struct {
	*httptest.Server
	pages sync.Map
}

// page is one URL of a publisher.
type page struct {
	url     string
	handler atomic.Pointer[http.HandlerFunc]
	fetches atomic.Int32
}

// serveWithPublisher starts a publisher, and a server that may fetch from it.
func serveWithPublisher(t *testing.T, args ...string) (*testkit.Server, *publisher) {
	t.Helper()
	p := &publisher{}
	p.Server = httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		found, ok := p.pages.Load(p.URL + r.URL.Path)
		if !ok {
			http.NotFound(w, r)
			return
		}
		found.(*page).fetches.Add(1)
		(*found.(*page).handler.Load())(w, r)
	}))
	t.Cleanup(p.Close)
	return serve(t, append(args, "--client-metadata-allow-host", p.Listener.Addr().String())...), p
}

func (p *publisher) page() *page {
	fresh := &page{url: p.URL + "/" + rand.Text() + ".json"}
	fresh.fails(http.StatusNotFound)
	p.pages.Store(fresh.url, fresh)
	return fresh
}

// document publishes an ordinary client's metadata with the changes.
func (p *publisher) document(changes object) *page {
	document := p.page()
	document.says(document.metadata(changes))
	return document
}

func (p *page) metadata(changes object) string {
	return ordinary.with(object{"client_id": p.url}).with(changes).String()
}

func (p *page) answers(handler http.HandlerFunc) { p.handler.Store(&handler) }

func (p *page) says(body string) {
	p.answers(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) })
}

func (p *page) fails(status int) {
	p.answers(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) })
}

// client returns the client whose id is the page's URL.
func (p *page) client() testkit.OAuthClient {
	return testkit.OAuthClient{ID: p.url, RedirectURIs: []string{testkit.RedirectURI}}
}

// age makes the server's copy of the document older.
func (p *page) age(t *testing.T, s *testkit.Server, by time.Duration) {
	t.Helper()
	store := openStore(t, s)
	client, err := store.Client(t.Context(), p.url)
	testkit.Check(t, err)
	if !client.FetchedAt.IsZero() {
		client.FetchedAt, client.FreshUntil = client.FetchedAt.Add(-by), client.FreshUntil.Add(-by)
	}
	testkit.Check(t, store.SaveClient(t.Context(), client))
}
