package httpx

import (
	"bytes"
	"encoding/json"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

// ReadForm returns the parameters in a request's body, whether it is URL-encoded, multipart or a flat JSON
// object, and whatever its Content-Type claims. The query is never read, since a secret must not travel there.
func ReadForm(w http.ResponseWriter, r *http.Request) (url.Values, error) {
	body, err := ReadBody(w, r, MaxFormBytes)
	if err != nil {
		return nil, err
	}
	if _, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); params["boundary"] != "" {
		form, err := multipart.NewReader(bytes.NewReader(body), params["boundary"]).ReadForm(MaxFormBytes)
		if err != nil {
			return nil, domain.ErrInvalid.Withf("The request's body is not valid multipart form data.")
		}
		return form.Value, nil
	}
	if body = TrimJSON(body); bytes.HasPrefix(body, []byte("{")) {
		return flatJSON(body)
	}
	return ParseQuery(string(body))
}

// ParseQuery reads URL-encoded parameters, taking a bare semicolon as text.
func ParseQuery(query string) (url.Values, error) {
	values, err := url.ParseQuery(strings.ReplaceAll(query, ";", "%3B"))
	if err != nil {
		return nil, domain.ErrInvalid.Withf("The request's parameters are not properly percent-encoded.") // the cause would quote them
	}
	return values, nil
}

// TrimJSON drops a byte-order mark and surrounding space.
func TrimJSON(body []byte) []byte { return bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff"))) }

func flatJSON(body []byte) (url.Values, error) {
	var fields map[string]Strings
	if json.Unmarshal(body, &fields) != nil {
		return nil, domain.ErrInvalid.Withf("The request's body is not valid JSON.")
	}
	values := url.Values{}
	for name, texts := range fields {
		values[name] = texts
	}
	return values, nil
}

// Strings decodes a JSON string or list of strings. Blank items, and values of any other type, count as absent.
type Strings []string

// UnmarshalJSON implements [json.Unmarshaler].
func (s *Strings) UnmarshalJSON(data []byte) error {
	var items []json.RawMessage
	if json.Unmarshal(data, &items) != nil {
		items = []json.RawMessage{data}
	}
	*s = nil
	for _, item := range items {
		var text string
		if json.Unmarshal(item, &text) == nil && strings.TrimSpace(text) != "" {
			*s = append(*s, strings.TrimSpace(text))
		}
	}
	return nil
}

// First returns the first item, or "".
func (s Strings) First() string {
	if len(s) == 0 {
		return ""
	}
	return s[0]
}
