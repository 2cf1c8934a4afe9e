package httpx

import "net/http"

// The policy has no form-action: Chromium applies it to every redirect after a form, and a client's
// callback may lead anywhere. Cross-Origin-Opener-Policy is absent too, since it breaks sign-in pop-ups.
var safeHeaders = http.Header{
	"Content-Security-Policy": {"default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'"},
	"X-Content-Type-Options":  {"nosniff"},
	"X-Frame-Options":         {"DENY"},
	"X-Xss-Protection":        {"1; mode=block"},
	"Referrer-Policy":         {"strict-origin-when-cross-origin"},
	"Cache-Control":           {"no-store"},
}

// SetSafeHeaders sets the headers that every response carries. A handler of public data replaces Cache-Control.
func SetSafeHeaders(header http.Header) {
	for name, values := range safeHeaders {
		header[name] = values[:1:1] // an Add then copies, and leaves the shared value alone
	}
}
