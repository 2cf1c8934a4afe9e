package httpx

import (
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

// Single returns a header that can have only one value. JavaScript's fetch joins a header that was
// set twice, so exact repeats count once. Values that differ come back joined, and match nothing.
func Single(r *http.Request, name string) string {
	all := strings.Join(r.Header.Values(name), ",")
	first, _, _ := strings.Cut(all, ",")
	first = strings.TrimSpace(first)
	for value := range strings.SplitSeq(all, ",") {
		if strings.TrimSpace(value) != first {
			return all
		}
	}
	return first
}

// Credentials returns what follows the scheme in the Authorization header, or "" if it has another scheme.
func Credentials(r *http.Request, scheme string) string {
	header := Single(r, "Authorization")
	if space := strings.IndexAny(header, " \t"); space > 0 && strings.EqualFold(header[:space], scheme) {
		return strings.TrimSpace(header[space:])
	}
	return ""
}

// Bearer returns the token of the Authorization header. A token anywhere else is never read.
func Bearer(r *http.Request) (domain.Secret, error) {
	token := Credentials(r, "Bearer")
	if token == "" {
		return "", domain.ErrUnauthenticated.Withf(`Sign in, and send the token in the header "Authorization: Bearer <token>".`)
	}
	return domain.Secret(token), nil
}

// Prefers reports whether the Accept header ranks a media type above JSON.
func Prefers(r *http.Request, mediaType string) bool {
	return quality(r, mediaType) > quality(r, "application/json")
}

// Insists reports whether the Accept header takes a media type, and not JSON.
func Insists(r *http.Request, mediaType string) bool {
	return quality(r, "application/json") == 0 && quality(r, mediaType) > 0
}

// quality returns the weight that the Accept header gives a media type by name, or 0.
func quality(r *http.Request, mediaType string) float64 {
	for item := range strings.SplitSeq(strings.Join(r.Header.Values("Accept"), ","), ",") {
		if name, params, _ := mime.ParseMediaType(item); name == mediaType { // a garbled item names nothing
			if weight, err := strconv.ParseFloat(params["q"], 64); err == nil {
				return weight
			}
			return 1
		}
	}
	return 0
}
