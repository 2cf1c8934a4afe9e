// Package httpx holds what the HTTP adapters share: who is asking, and how failures are answered.
package httpx

import (
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

// MaxFormBytes limits OAuth and form bodies.
const MaxFormBytes = 64 << 10

// ResourceMetadataPath is where the resource's metadata is served, bare and with each of the resource's paths.
const ResourceMetadataPath = "/.well-known/oauth-protected-resource"

// ErrTooLarge is the cause of the error for a body past its limit.
var ErrTooLarge = errors.New("body too large")

// Peer returns where the request came from. The router has already applied a trusted proxy's headers.
func Peer(r *http.Request) domain.Peer {
	ip, _, _ := net.SplitHostPort(r.RemoteAddr)
	return domain.Peer{IP: ip, UserAgent: domain.OneLine(r.UserAgent(), 200)}
}

// TypedPath returns the request's path with the trailing slash, if it had one, that the router has dropped.
func TypedPath(r *http.Request) string {
	if sent, _, _ := strings.Cut(r.RequestURI, "?"); strings.HasSuffix(sent, "/") && r.URL.Path != "/" {
		return r.URL.Path + "/"
	}
	return r.URL.Path
}

// ReadBody returns a body of at most limit bytes, or fails with [domain.ErrInvalid].
func ReadBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	if r.ContentLength <= limit {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
		if err == nil {
			return body, nil
		}
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); !tooLarge {
			return nil, domain.ErrInvalid.Withf("The request's body did not arrive whole.").Because(err)
		}
	}
	size, unit := limit>>10, "KiB"
	if limit%(1<<20) == 0 {
		size, unit = limit>>20, "MiB"
	}
	return nil, domain.ErrInvalid.Withf("The request's body is larger than the limit of %d %s.", size, unit).Because(ErrTooLarge)
}

// WriteJSON answers with a value that is known to encode.
func WriteJSON[T any](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // the client has gone
}
