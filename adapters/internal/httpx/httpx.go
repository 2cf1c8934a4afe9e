// Package httpx holds what the HTTP adapters share: who is asking, and how failures are answered.
package httpx

import (
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net"
	"net/http"
	"strconv"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

// MaxFormBytes limits OAuth and form bodies.
const MaxFormBytes = 64 << 10

// ResourceMetadataPath, followed by one of the resource's paths or by nothing, is where its metadata is served.
const ResourceMetadataPath = "/.well-known/oauth-protected-resource"

// ErrTooLarge is the cause of the error for a body past its limit.
var ErrTooLarge = errors.New("body too large")

// Peer returns where the request came from. The router has already applied a trusted proxy's headers.
func Peer(r *http.Request) domain.Peer {
	ip, _, _ := net.SplitHostPort(r.RemoteAddr)
	return domain.Peer{IP: ip, UserAgent: domain.OneLine(r.UserAgent(), 200)}
}

// Bearer returns the token of the Authorization header. A token anywhere else is never read.
func Bearer(r *http.Request) (domain.Secret, error) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if token = strings.TrimSpace(token); token == "" || !strings.EqualFold(scheme, "Bearer") {
		return "", domain.ErrUnauthenticated.Withf(`Sign in, and send the token in the header "Authorization: Bearer <token>".`)
	}
	return domain.Secret(token), nil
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
	return nil, domain.ErrInvalid.Withf("The request's body is larger than the limit of %d KiB.", limit>>10).Because(ErrTooLarge)
}

// Prefers reports whether the Accept header ranks a media type above JSON.
func Prefers(r *http.Request, mediaType string) bool {
	var wanted, asJSON float64
	for item := range strings.SplitSeq(strings.Join(r.Header.Values("Accept"), ","), ",") {
		name, params, _ := mime.ParseMediaType(item) // a garbled item names nothing
		quality, err := strconv.ParseFloat(params["q"], 64)
		if err != nil {
			quality = 1
		}
		switch name {
		case mediaType:
			wanted = quality
		case "application/json":
			asJSON = quality
		}
	}
	return wanted > asJSON
}

// WriteJSON answers with a value that is known to encode.
func WriteJSON[T any](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // the client has gone
}
