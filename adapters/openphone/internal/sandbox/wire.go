package sandbox

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	defaultPageSize = 10
	maxPageSize     = 50
)

// object is a reply's envelope, or a body too small to deserve a type.
type object = map[string]any

// nullable is a string that is null when empty.
type nullable string

func (n nullable) MarshalJSON() ([]byte, error) {
	if n == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(n))
}

func data(status int, resource any) reply { return reply{status, object{"data": resource}} }

// problem is the dated version's error body.
type problem struct {
	Title   string   `json:"title"`
	Message string   `json:"message"`
	Docs    string   `json:"docs"`
	Trace   string   `json:"trace"`
	Errors  []object `json:"errors,omitempty"`
	Status  int      `json:"status,omitempty"`
	Code    string   `json:"code,omitempty"`
}

// inV1 gives the problem one of v1's two shapes.
func (p problem) inV1(status int) any {
	if status == http.StatusUnauthorized {
		return object{"error": object{"message": p.Message, "key": p.Title, "trace": p.Trace}}
	}
	p.Status, p.Code = status, fmt.Sprintf("0800%d", status)
	return p
}

func refuse(status int, message string, fields ...object) reply {
	return reply{status, problem{
		Title: http.StatusText(status), Message: message, Docs: "https://quo.com/docs", Trace: "1234567890", Errors: fields,
	}}
}

func invalid(path, message string) reply {
	return refuse(http.StatusBadRequest, "The input was invalid", object{"path": path, "message": message})
}

// decode reads a JSON body that has no unknown field.
func decode[T any](r *http.Request) (body T, ok bool) {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	return body, decoder.Decode(&body) == nil && r.Header.Get("Content-Type") == "application/json"
}

type identified interface{ id() string }

// withID answers 404 unless one of the items has the id.
func withID[T identified](items []T, id string, use func(T) reply) reply {
	if i := indexOf(items, id); i >= 0 {
		return use(items[i])
	}
	return refuse(http.StatusNotFound, "The resource was not found")
}

func indexOf[T identified](items []T, id string) int {
	return slices.IndexFunc(items, func(item T) bool { return item.id() == id })
}

// filters are the query parameters that a list supports, each with its test. A nil test lets everything through.
type filters[T any] map[string]func(item T, value string) bool

// page answers a list request. A parameter or operator that the list does not support is refused.
func page[T identified](r *http.Request, items []T, supported filters[T]) reply {
	sizeName, tokenName, nextName := "limit", "after", "nextCursor"
	if isV1(r) {
		sizeName, tokenName, nextName = "maxResults", "pageToken", "nextPageToken"
	}
	query := r.URL.Query()
	size, err := strconv.Atoi(query.Get(sizeName))
	if !query.Has(sizeName) && !isV1(r) {
		size, err = defaultPageSize, nil
	}
	if err != nil || size < 1 || size > maxPageSize {
		return invalid("/"+sizeName, "Expected an integer from 1 to 50")
	}
	if query.Has(tokenName) {
		lastID, _ := base64.StdEncoding.DecodeString(query.Get(tokenName)) // what is not base64 is no item's id
		last := indexOf(items, string(lastID))
		if last < 0 {
			return invalid("/"+tokenName, "Expected a cursor from this list")
		}
		items = items[last+1:]
	}
	query.Del(sizeName)
	query.Del(tokenName)
	items = append([]T{}, items...)
	for name, values := range query {
		test, ok := supported[name]
		if !ok || len(values) > 1 {
			return invalid("/"+name, "Unexpected parameter")
		}
		items = slices.DeleteFunc(items, func(item T) bool { return test != nil && !test(item, values[0]) })
	}
	var next nullable
	if len(items) > size {
		items = items[:size]
		next = nullable(base64.StdEncoding.EncodeToString([]byte(items[size-1].id())))
	}
	body := object{"data": items, nextName: next}
	if isV1(r) {
		body["totalItems"] = len(items) // as unreliable as Quo's
	}
	return reply{http.StatusOK, body}
}

// newestFirst sorts a copy of the items. Of two with the same time, the one added later comes first.
func newestFirst[T any](items []T, when func(T) time.Time) []T {
	items = slices.Clone(items)
	slices.Reverse(items)
	slices.SortStableFunc(items, func(a, b T) int { return when(b).Compare(when(a)) })
	return items
}

// instant reads a filter's time. One that is not a time reads as the distant past.
func instant(text string) time.Time {
	t, _ := time.Parse(time.RFC3339, text)
	return t
}

func inList(value, list string) bool { return slices.Contains(strings.Split(list, ","), value) }
