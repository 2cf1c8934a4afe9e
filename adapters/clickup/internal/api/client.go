// Package api calls ClickUp's v2 and v3 APIs. Its reply types are written by hand and read
// leniently, because ClickUp's replies differ from its OpenAPI documents and from one another.
package api

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// Vendor describes ClickUp to the upstream client. Most plans allow a token 100 requests a minute.
func Vendor() upstream.Vendor {
	return upstream.Vendor{Name: "ClickUp", Rate: 100.0 / 60, Burst: 100, Explain: explain}
}

// API is where ClickUp is served.
type API struct {
	http    *upstream.Client
	baseURL string
	lookups *lookups
}

// New returns the API at baseURL, under which are /v2 and /v3. The client should be made from [Vendor].
func New(client *upstream.Client, baseURL string) *API {
	return &API{http: client, baseURL: baseURL, lookups: newLookups()}
}

// Client calls ClickUp as one person, for one tool call or sign-in.
type Client struct {
	api        *API
	credential domain.Credential
	opened     time.Time
	fresh      bool
}

// As returns a client that acts with the credential.
func (a *API) As(credential domain.Credential) Client {
	return Client{api: a, credential: credential, opened: time.Now()}
}

func (c Client) do(ctx context.Context, to route, req upstream.Request, reply any) error {
	path, err := to.path()
	if err != nil {
		return err
	}
	req.URL, req.Query = c.api.baseURL+path, to.query
	if req.Header == nil {
		req.Header = http.Header{"Content-Type": {"application/json"}} // ClickUp requires it even of some GETs
	}
	req.Header.Set("Authorization", c.credential.Authorization())
	if reply != nil {
		reply = &lenient{reply}
	}
	err = c.api.http.Do(ctx, req, reply)
	if errors.Is(err, errDoubtfulToken) && (path == userPath || c.tokenIsDead(ctx)) {
		return errDeadToken()
	}
	return redact(err, c.credential.AccessToken)
}

// tokenIsDead settles a 401 of unknown meaning with the one request that needs nothing but a token.
func (c Client) tokenIsDead(ctx context.Context) bool {
	return errors.Is(c.do(ctx, at(userPath), upstream.Request{Method: http.MethodGet}, nil), domain.ErrCredentialDead)
}

// redact removes secrets from an error's message, which quotes ClickUp, which may have quoted the request.
func redact(err error, secrets ...domain.Secret) error {
	if err == nil {
		return nil
	}
	failure := domain.Classify(err)
	for _, secret := range secrets {
		if secret != "" {
			failure.Message = strings.ReplaceAll(failure.Message, secret.Reveal(), secret.String())
		}
	}
	return failure
}

// identified is a reply that is worthless without its id.
type identified interface{ identity() ID }

func lacksID[T any](reply T) bool {
	resource, ok := any(reply).(identified)
	return ok && resource.identity() == ""
}

func get[T any](ctx context.Context, c Client, from route) (T, error) {
	var reply T
	err := c.do(ctx, from, upstream.Request{Method: http.MethodGet}, &reply)
	if err == nil && lacksID(reply) {
		err = errUnexpectedReply()
	}
	return reply, err
}

// write makes a change, and returns what ClickUp stored.
func write[T any](ctx context.Context, c Client, method string, to route, body any) (T, error) {
	var reply T
	err := c.do(ctx, to, upstream.Request{Method: method, JSON: body}, &reply)
	if err == nil && lacksID(reply) {
		err = errUnconfirmedWrite()
	}
	return reply, err
}

// change makes a change whose reply tells nothing.
func (c Client) change(ctx context.Context, method string, to route, body any) error {
	return c.do(ctx, to, upstream.Request{Method: method, JSON: body}, nil)
}

// set adds a parameter to a query, unless it is empty.
func set(query url.Values, name, value string) {
	if value != "" {
		query.Set(name, value)
	}
}
