package web

import (
	"bytes"
	"embed"
	"html/template"
	"net/http"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

//go:embed templates
var templates embed.FS

// page is a template that shows a T.
type page[T any] func() *template.Template

func newPage[T any](file string) page[T] {
	return sync.OnceValue(func() *template.Template {
		funcs := template.FuncMap{"when": when, "place": place}
		return template.Must(template.New("layout.html").Funcs(funcs).ParseFS(templates, "templates/layout.html", "templates/"+file))
	})
}

func when(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") }

func place(redirectURI string) string {
	redirect, err := domain.ParseRedirect(redirectURI)
	if err != nil {
		return ""
	}
	return redirect.Place()
}

type view[T any] struct {
	Site
	Page T
}

func (p page[T]) show(w http.ResponseWriter, site Site, status int, data T) {
	var html bytes.Buffer
	if err := p().Execute(&html, view[T]{Site: site, Page: data}); err != nil {
		site.Log.Error("cannot render a page", zap.Error(err))
		httpx.Fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = html.WriteTo(w) // the client has gone
}

// message is a page that says one thing, and perhaps offers one way on.
type message struct {
	Heading, Text string
	Failed        bool
	// Link is ours, or a checked redirect URI, whose scheme the template would otherwise distrust.
	Link     template.URL
	LinkText string
}

var messagePage = newPage[message]("message.html")

func failureMessage(err error) message {
	failure := domain.Classify(err)
	heading := "This request cannot go ahead"
	switch {
	case failure.Kind.Outage():
		heading = "Something is not working just now"
	case failure.Kind == domain.ErrRateLimited:
		heading = "Too many attempts"
	case failure.Kind == domain.ErrDenied || failure.Kind == domain.ErrDeclined:
		heading = "Access was not granted"
	}
	return message{Heading: heading, Text: failure.Message, Failed: true}
}

func (site Site) showError(w http.ResponseWriter, err error) {
	site.showFailure(w, err, failureMessage(err))
}

func (site Site) showFailure(w http.ResponseWriter, err error, m message) {
	site.logOutage(err)
	messagePage.show(w, site, httpx.Status(w, err), m)
}

func (site Site) logOutage(err error) {
	if domain.KindOf(err).Outage() {
		site.Log.Warn("a request failed", zap.Error(err))
	}
}

func prefersHTML(r *http.Request) bool { return httpx.Prefers(r, "text/html") }

// seeOther makes the browser follow with GET, and writes no body that would repeat a code.
func seeOther(w http.ResponseWriter, location string) {
	w.Header().Set("Location", location)
	w.WriteHeader(http.StatusSeeOther)
}
