// Package web is the public listener: the route table, the checks in front of it, and the pages.
package web

import (
	"context"
	"io"
	"maps"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/gorilla/mux"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/internal/assets"
	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
)

// CallbackPath is the one redirect URI that an operator registers with the provider.
const CallbackPath = "/auth/callback"

// Site describes the deployment.
type Site struct {
	Origin   domain.Origin
	Provider domain.ProviderInfo
	// AllowHosts and AllowOrigins add to the defaults, in lower case. "*" allows all.
	AllowHosts     []string
	AllowOrigins   []string
	TrustedProxies []netip.Prefix
	Log            *zap.Logger
	// Guard records the refusals that a client's user would otherwise be alone in seeing.
	Guard *app.Guard
}

// Endpoints are what the router mounts. Those left nil are not served.
type Endpoints struct {
	MCP              http.Handler
	ResourceMetadata http.HandlerFunc
	ServerMetadata   http.HandlerFunc
	KeySet           http.HandlerFunc

	Register, Token, Revoke, Introspect http.HandlerFunc
	Pages                               *Pages

	// Ready fails while the store cannot be reached.
	Ready func(context.Context) error
}

// NewRouter returns the handler of the public listener.
func NewRouter(site Site, e Endpoints) http.Handler {
	router := mux.NewRouter().SkipClean(true)
	router.NotFoundHandler = http.HandlerFunc(site.notFound)
	mount := func(handler http.Handler, paths ...string) {
		for _, path := range paths {
			router.Handle(path, handler)
		}
	}
	public := func(method string, handler http.HandlerFunc, paths ...string) {
		if handler != nil {
			mount(anyOrigin(methods{method: handler}), paths...)
		}
	}

	mount(site.knownOrigins(e.MCP), domain.ResourcePaths()...) // first, since routes are tried in order
	public(http.MethodGet, e.ResourceMetadata, bareAndPerResource(httpx.ResourceMetadataPath)...)
	public(http.MethodGet, e.ServerMetadata, bareAndPerResource("/.well-known/oauth-authorization-server")...)
	public(http.MethodGet, e.KeySet, "/.well-known/jwks.json")
	public(http.MethodPost, e.Register, "/register", "/oauth/register")
	public(http.MethodPost, e.Token, "/token", "/oauth/token")
	public(http.MethodPost, e.Revoke, "/revoke", "/oauth/revoke")
	public(http.MethodPost, e.Introspect, "/introspect", "/oauth/introspect")

	if p := e.Pages; p != nil {
		mount(site.ownForms(methods{http.MethodGet: p.askConsent, http.MethodPost: p.submitSignIn}), "/authorize", "/oauth/authorize")
		mount(site.ownForms(methods{http.MethodGet: p.callback, http.MethodPost: p.submitSessionKey}), CallbackPath)
		mount(site.knownOrigins(methods{http.MethodGet: p.startSession, http.MethodPost: p.startSessionWithKey}), "/auth/login")
		mount(site.knownOrigins(methods{http.MethodPost: p.refreshSession}), "/auth/refresh")
		mount(site.knownOrigins(methods{http.MethodPost: p.endSession}), "/auth/logout")
		mount(site.ownForms(methods{http.MethodGet: p.showAccount, http.MethodPost: p.submitSignIn}), accountPath)
		mount(site.ownForms(methods{http.MethodPost: p.accountForm(p.revoke)}), accountPath+"/revoke")
		mount(site.ownForms(methods{http.MethodPost: p.accountForm(p.deleteAccount)}), accountPath+"/delete")
		mount(site.ownForms(methods{http.MethodPost: p.accountForm(p.closeAccount)}), accountPath+"/close")
	}

	mount(site.home(e.Pages != nil), "/")
	mount(methods{http.MethodGet: assets.Serve}, assets.Prefix+"{file}")
	mount(methods{http.MethodGet: health(func(context.Context) error { return nil })}, livePath)
	mount(methods{http.MethodGet: health(e.Ready)}, readyPath)
	// Clients probe for documents that we lack, and a page that cannot read the 404 takes it for a network failure.
	router.PathPrefix("/.well-known/").Handler(anyOrigin(router.NotFoundHandler))
	return site.front(router)
}

// bareAndPerResource also lists each path with the well-known part after it, where some clients wrongly look.
func bareAndPerResource(prefix string) []string {
	paths := []string{prefix}
	for _, path := range domain.ResourcePaths() {
		paths = append(paths, prefix+path, path+prefix)
	}
	return paths
}

// methods picks a handler by the request's method. HEAD is served as GET.
type methods map[string]http.HandlerFunc

func (m methods) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	method := r.Method
	if method == http.MethodHead {
		method = http.MethodGet
	}
	if handler, ok := m[method]; ok {
		handler(w, r)
		return
	}
	allowed := strings.Join(slices.Sorted(maps.Keys(m)), ", ")
	w.Header().Set("Allow", allowed)
	httpx.ProblemFor(domain.ErrInvalid.Withf("This route takes %s.", allowed)).Write(w, http.StatusMethodNotAllowed)
}

const (
	livePath  = "/healthz"
	readyPath = "/readyz"
)

func health(check func(context.Context) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := check(r.Context()); err != nil {
			httpx.Fail(w, err)
			return
		}
		_, _ = io.WriteString(w, "ok\n") // the client has gone
	}
}

func (site Site) notFound(w http.ResponseWriter, r *http.Request) {
	failure := domain.ErrNotFound.Withf("There is nothing at this address. The URL for an MCP client is %s.", site.Origin.Resource())
	if prefersHTML(r) {
		messagePage.show(w, site, http.StatusNotFound, message{Heading: "Page not found", Text: failure.Message})
		return
	}
	httpx.ProblemFor(site.reportMCP(r, failure)).Write(w, http.StatusNotFound)
}
