// Package quo calls the Quo API: the dated version, and v1 for the two contact calls that it does better.
// Replies are read leniently, since a dated version can gain fields. Times stay as Quo wrote them.
package quo

import (
	"context"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

const (
	version     = "2026-03-30"
	maxIDLength = 128
	// A key shorter than this is a slip of the fingers, and hiding it would garble ordinary words.
	minKeyLength = 8
)

// Vendor describes Quo to the upstream client. Quo allows a key 10 requests a second.
func Vendor() upstream.Vendor {
	return upstream.Vendor{Name: "Quo", Rate: 10, Burst: 10, Strict: true, Explain: explain}
}

// API is where Quo is served.
type API struct {
	http    *upstream.Client
	baseURL string
}

// NewAPI returns the API at baseURL. The client should be made from [Vendor].
func NewAPI(client *upstream.Client, baseURL string) API {
	return API{http: client, baseURL: baseURL}
}

// As returns a client that acts with an API key.
func (a API) As(credential domain.Credential) Client {
	return Client{api: a, key: credential.AccessToken}
}

// Client calls Quo with one key.
type Client struct {
	api API
	key domain.Secret
}

// route is a path template and the ids that fill it.
type route struct {
	template string
	ids      []string
}

func at(template string, ids ...string) route { return route{template: template, ids: ids} }

var idShape = regexp.MustCompile(`^[\w-]+$`)

// CheckID refuses what cannot be one of Quo's ids, before it is sent as one.
func CheckID(id string) error {
	if len(id) > maxIDLength || !idShape.MatchString(id) {
		return domain.ErrInvalid.Withf("%q is not a Quo id. Pass an id exactly as a list tool gave it.", domain.OneLine(id, 60))
	}
	return nil
}

func (c Client) do(ctx context.Context, to route, req upstream.Request, reply any) error {
	for _, id := range to.ids {
		if err := CheckID(id); err != nil {
			return err
		}
	}
	path, err := upstream.Path(to.template, to.ids...)
	if err != nil {
		return err
	}
	req.URL = c.api.baseURL + path
	req.Header = http.Header{"Authorization": {c.key.Reveal()}}
	if !strings.HasPrefix(path, "/v1/") {
		req.Header.Set("Quo-Api-Version", version)
	}
	err = c.api.http.Do(ctx, req, reply)
	if err != nil && len(c.key) >= minKeyLength {
		// The message quotes Quo, which may in turn have quoted the request.
		failure := domain.Classify(err)
		failure.Message = strings.ReplaceAll(failure.Message, c.key.Reveal(), c.key.String())
		return failure
	}
	return err
}

// get reads one resource.
func get[T any](ctx context.Context, c Client, from route, query url.Values) (resource T, err error) {
	var reply struct{ Data *lenient[T] }
	if err := c.do(ctx, from, upstream.Request{Method: http.MethodGet, Query: query}, &reply); err != nil {
		return resource, err
	}
	if reply.Data == nil {
		return resource, errNoData()
	}
	return reply.Data.value, nil
}

// write makes a change, and returns as much of the resource as the reply holds.
func write[T any](ctx context.Context, c Client, method string, to route, body any) (T, error) {
	var reply struct{ Data lenient[T] }
	err := c.do(ctx, to, upstream.Request{Method: method, JSON: body}, &reply)
	return reply.Data.value, err
}

// change makes a change whose reply tells nothing.
func (c Client) change(ctx context.Context, method string, to route, body any) error {
	return c.do(ctx, to, upstream.Request{Method: method, JSON: body}, nil)
}

func errNoData() error { return domain.ErrUnavailable.Withf("Quo sent a reply with no data in it.") }
