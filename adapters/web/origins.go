package web

import (
	"net/http"
	"slices"
	"strings"

	"github.com/rs/cors"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// Every route has one of three rules for other sites' pages.

var hostedClients = []string{"https://claude.ai", "https://claude.com", "https://chatgpt.com"}

// crossOrigin never allows credentials, so a cookie of ours gives another site nothing to read.
func crossOrigin(allow func(origin string) bool) *cors.Cors {
	return cors.New(cors.Options{
		AllowOriginFunc: allow,
		AllowedMethods:  []string{http.MethodGet, http.MethodPost, http.MethodDelete},
		AllowedHeaders:  []string{"*"},
		ExposedHeaders:  []string{"WWW-Authenticate", "Mcp-Session-Id", "Retry-After", "RateLimit-Limit", "RateLimit-Remaining", "RateLimit-Reset"},
		MaxAge:          3600,
	})
}

// anyOrigin is for routes that are public, or that need a secret in the request itself.
func anyOrigin(next http.Handler) http.Handler { return crossOrigin(nil).Handler(answerOptions(next)) }

// knownOrigins refuses a browser's request from any origin but the allowed ones.
func (site Site) knownOrigins(next http.Handler) http.Handler {
	next = answerOptions(next)
	withCORS := crossOrigin(site.allowsOrigin).Handler(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch origin := r.Header.Get("Origin"); {
		case origin == "":
			next.ServeHTTP(w, r)
		case site.allowsOrigin(origin):
			withCORS.ServeHTTP(w, r)
		default:
			failure := domain.ErrDenied.Withf("Pages of the origin %q may not call this server. Its operator can add it with --allow-origin.", domain.OneLine(origin, 100))
			httpx.Fail(w, site.reportMCP(r, failure))
		}
	})
}

func (site Site) allowsOrigin(header string) bool {
	header = strings.ToLower(header)
	if origin, err := domain.ParseOrigin(header); err == nil {
		if origin == site.Origin || origin.Loopback() {
			return true
		}
		header = origin.String()
	}
	return slices.Contains(hostedClients, header) || slices.Contains(site.AllowOrigins, header) || slices.Contains(site.AllowOrigins, "*")
}

// answerOptions keeps an OPTIONS request that is no preflight away from authentication.
func answerOptions(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodOptions {
			w.WriteHeader(http.StatusNoContent)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// ownForms is for pages. No other origin can read them, and only their own forms can post to them.
func (site Site) ownForms(next http.Handler) http.Handler {
	protection := http.NewCrossOriginProtection()
	_ = protection.AddTrustedOrigin(site.Origin.String()) // an Origin is always well-formed
	protection.SetDenyHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		failure := domain.ErrDenied.Withf("The form was sent from another site, so it was not accepted.")
		site.showError(w, site.reportSignIn(r, domain.SignIn{}, domain.StepConsent, failure))
	}))
	return protection.Handler(next)
}
