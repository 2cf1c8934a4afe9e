package admin

import (
	"net/http"
	"net/url"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// contentPolicy is stricter than the public pages': the dashboard shows strangers' text, and has no script or form.
const contentPolicy = "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guard lets in whoever has the token or, when there is none, whoever asks for a loopback host.
// A web page that reaches the port by DNS rebinding has neither, since it asks for its own host.
func guard(token domain.Secret, next http.Handler) http.Handler {
	hash := token.Hash()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		httpx.SetSafeHeaders(w.Header())
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		switch {
		case token == "" && !domain.IsLoopbackHost((&url.URL{Host: r.Host}).Hostname()):
			http.Error(w, "Use localhost or 127.0.0.1 in the address. To use any other name, set GATEHOUSE_ADMIN_TOKEN.", http.StatusForbidden)
		case token != "" && !hash.Matches(presentedToken(r)):
			w.Header().Set("WWW-Authenticate", `Basic realm="Gatehouse admin"`)
			http.Error(w, "Send GATEHOUSE_ADMIN_TOKEN as a bearer token, or as the password with any user name.", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// presentedToken reads a browser's password or a program's bearer token.
func presentedToken(r *http.Request) domain.Secret {
	if _, password, ok := r.BasicAuth(); ok {
		return domain.Secret(password)
	}
	return domain.Secret(httpx.Credentials(r, "Bearer"))
}
