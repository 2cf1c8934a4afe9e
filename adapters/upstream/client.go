// Package upstream is the one outbound HTTP client. It sets deadlines, caps replies, paces requests
// per credential and retries reads. It never repeats a write that may have happened, never follows
// a redirect, and keeps URLs out of its errors.
package upstream

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	attemptTimeout = 20 * time.Second
	readAttempts   = 3
	firstBackoff   = 200 * time.Millisecond
	maxBackoff     = 4 * time.Second
	// replyAllowance is the time that must be left after a wait for the next attempt to be worth making.
	replyAllowance = time.Second
	// defaultPatience stands in for the deadline of a context that has none.
	defaultPatience = time.Minute
)

// Vendor describes a service.
type Vendor struct {
	// Name appears in error messages.
	Name string
	// Rate is the requests a second allowed per credential, and Burst how many may go at once. Zero is no pacing.
	Rate  float64
	Burst int
	// Strict also keeps to Rate, rounded up, within every second as the vendor sees it, however the
	// network bunches requests. Each request then counts until a second after it has ended.
	Strict bool
	// Explain turns a reply outside 2xx into an error. Its kind decides what happens next: ErrRateLimited
	// is waited out if the deadline allows, and ErrUnavailable is retried for reads. If Explain is nil or
	// returns nil, the status decides, and is never taken to mean that the credential is dead.
	Explain func(*Response) *domain.Error
}

// Client calls one vendor. It is safe for concurrent use.
type Client struct {
	vendor Vendor
	http   *http.Client
	pacer  *pacer
}

// New returns a client for the vendor.
func New(vendor Vendor) *Client {
	return &Client{vendor: vendor, http: NewHTTPClient(), pacer: newPacer(vendor)}
}

// Request is one call to a vendor.
type Request struct {
	Method string
	// URL is best built with [Path].
	URL   string
	Query url.Values
	// Header may be nil. Requests with the same Authorization header are paced together.
	Header http.Header
	// JSON, when not nil, is encoded as the body. Otherwise Body is sent as it is.
	JSON any
	Body []byte
	// Repeatable marks a request other than GET that changes nothing.
	Repeatable bool
}

// Response is a vendor's whole reply.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
}

// Do sends the request and, unless reply is nil or the body is empty, decodes a 2xx body into reply.
// A write that got no clear answer fails with [domain.ErrOutcomeUnknown]. Every error is a [domain.Error].
func (c *Client) Do(ctx context.Context, req Request, reply any) error {
	if req.JSON != nil {
		body, err := json.Marshal(req.JSON)
		if err != nil {
			return domain.Classify(err)
		}
		req.Body = body
	}
	giveUp, ok := ctx.Deadline()
	if !ok {
		giveUp = time.Now().Add(defaultPatience)
	}
	backoff := firstBackoff
	for failures := 0; ; backoff = min(2*backoff, maxBackoff) {
		failure := c.attempt(ctx, req, reply)
		if failure == nil {
			return nil
		}
		if failure.Kind != domain.ErrRateLimited {
			failures++
			if !transient(failure) || !req.repeatable() || failures == readAttempts {
				return failure
			}
		}
		wait := max(failure.RetryAfter, backoff)
		if time.Until(giveUp) < wait+replyAllowance || !sleep(ctx, wait) {
			return failure
		}
	}
}

func (r Request) repeatable() bool { return r.Repeatable || r.Method == http.MethodGet }

func transient(failure *domain.Error) bool {
	return (failure.Kind == domain.ErrUnavailable || failure.Kind == domain.ErrTimeout) && !errors.Is(failure, errTooLarge)
}

func (c *Client) attempt(ctx context.Context, req Request, reply any) *domain.Error {
	ended, wait := c.pacer.admit(ctx, req.Header.Get("Authorization"))
	if ended == nil {
		return RateLimited(c.vendor.Name, wait)
	}
	defer ended()
	resp, sent, err := c.exchange(ctx, req)
	var failure *domain.Error
	switch {
	case err != nil:
		failure = c.unreachable(err)
	case resp.Status/100 != 2:
		if failure = c.explain(resp); !mayHaveActed(resp.Status) {
			return failure
		}
	case reply == nil || len(bytes.TrimSpace(resp.Body)) == 0 && !req.repeatable():
		return nil
	default:
		if err := json.Unmarshal(resp.Body, reply); err != nil {
			failure = domain.ErrUnavailable.Withf("%s sent a reply that is not the expected JSON.", c.vendor.Name).Because(err)
		}
	}
	if failure != nil && sent && !req.repeatable() {
		return domain.ErrOutcomeUnknown.Withf("%s The outcome is unknown: the change may have been made. Check before trying again.",
			failure.Message).Because(failure.Cause)
	}
	return failure
}

// exchange makes one round trip. sent is false only when the vendor cannot have seen the request.
func (c *Client) exchange(ctx context.Context, req Request) (resp *Response, sent bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	var connected atomic.Bool
	if !req.repeatable() {
		ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connected.Store(true) }})
	}
	out, err := http.NewRequestWithContext(ctx, req.Method, req.URL, bytes.NewReader(req.Body))
	if err != nil {
		return nil, false, err
	}
	if len(req.Query) > 0 {
		out.URL.RawQuery = req.Query.Encode()
	}
	out.Header.Set("Accept", "application/json")
	if req.JSON != nil {
		out.Header.Set("Content-Type", "application/json")
	}
	for name, values := range req.Header {
		out.Header[http.CanonicalHeaderKey(name)] = values
	}
	in, err := c.http.Do(out)
	if err != nil {
		return nil, connected.Load(), err
	}
	defer in.Body.Close()
	body, err := io.ReadAll(in.Body)
	return &Response{Status: in.StatusCode, Header: in.Header, Body: body}, true, err
}

func (c *Client) unreachable(err error) *domain.Error { return Unreachable(c.vendor.Name, err) }

// Unreachable describes the failure of a round trip to the named service, leaving out its URL.
func Unreachable(service string, err error) *domain.Error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	netErr, isNetErr := errors.AsType[net.Error](err)
	switch {
	case errors.Is(err, errTooLarge):
		return domain.ErrUnavailable.Withf("%s sent a reply larger than 16 MiB.", service).Because(err)
	case errors.Is(err, context.Canceled) || isNetErr && netErr.Timeout():
		return domain.ErrTimeout.Withf("%s did not answer in time.", service).Because(err)
	}
	return domain.ErrUnavailable.Withf("%s could not be reached.", service).Because(err)
}

func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
