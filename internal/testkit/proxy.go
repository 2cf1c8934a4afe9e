package testkit

import (
	"bytes"
	"io"
	"net/http"
)

// Buffering reads each request's body before a reverse proxy gets it. Otherwise a quick reply closes
// the body while the proxy's transport is still looking for its end, and the transport drops the reply.
func Buffering(proxy http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		proxy.ServeHTTP(w, r)
	})
}
