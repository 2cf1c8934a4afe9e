// Package mcp is the MCP endpoint. One stateless go-sdk handler serves every protocol revision;
// this package authenticates and counts each request first, and evens out how clients frame it.
package mcp

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
)

const maxRequestBytes = 4 << 20

// Authenticator checks bearer tokens: our own, or an external issuer's.
type Authenticator interface {
	Authenticate(ctx context.Context, peer domain.Peer, token domain.Secret) (domain.Caller, error)
	// Ended reports whether a stream that was opened with the token must close.
	Ended(ctx context.Context, caller domain.Caller, token domain.Secret) bool
}

// Options describe the endpoint to clients.
type Options struct {
	Origin domain.Origin
	// Title and Version name the server.
	Title, Version string
	// Scopes are what a challenge tells a client to ask for.
	Scopes []string
}

// Handler serves the MCP resource on each of its paths.
type Handler struct {
	opts Options
	// stepUp are the scopes to ask for after a read-only connection has tried to write.
	stepUp  []string
	access  Authenticator
	guard   *app.Guard
	sdk     http.Handler
	streams *streams
}

// NewHandler returns the endpoint.
func NewHandler(opts Options, access Authenticator, guard *app.Guard, tools *app.Tools) *Handler {
	stepUp := opts.Scopes
	if !slices.Contains(stepUp, string(domain.ScopeWrite)) {
		stepUp = append(slices.Clone(stepUp), string(domain.ScopeWrite))
	}
	return &Handler{opts: opts, stepUp: stepUp, access: access, guard: guard, sdk: newSDKHandler(opts, tools), streams: newStreams()}
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// Clients probe with any method to find the challenge, so it comes before 405.
	token, err := httpx.Bearer(r)
	if err != nil {
		if r.Header.Get("Authorization") != "" { // with none, this is how every sign-in starts
			err = h.guard.Report(domain.NewEvent(domain.EventTokenRejected, httpx.Peer(r)), domain.StepBearer, err)
		}
		w.Header().Set("WWW-Authenticate", "Bearer "+h.directions(r, h.opts.Scopes))
		httpx.Fail(w, err)
		return
	}
	caller, err := h.access.Authenticate(r.Context(), httpx.Peer(r), token)
	switch {
	case err != nil:
	case r.Method == http.MethodPost:
		err = h.post(w, r, caller)
	case r.Method == http.MethodGet && r.URL.Path == streamPath:
		err = h.stream(w, r, caller, token)
	default:
		w.Header().Set("Allow", http.MethodPost)
		if r.URL.Path == streamPath {
			w.Header().Set("Allow", "GET, POST")
		}
		httpx.ProblemFor(domain.ErrInvalid.Withf("This endpoint keeps no sessions. Send each message with POST.")).Write(w, http.StatusMethodNotAllowed)
	}
	if err != nil {
		h.refuse(w, r, err)
	}
}

func (h *Handler) post(w http.ResponseWriter, r *http.Request, caller domain.Caller) error {
	body, err := httpx.ReadBody(w, r, maxRequestBytes)
	if err != nil {
		return h.guard.ReportRequest(caller, err)
	}
	body = httpx.TrimJSON(body)
	messages := max(1, len(splitBatch(body)))
	if messages > maxBatch { // it costs one, so that it is not taken for a limit that time will lift
		return cmp.Or[error](h.spend(w, r, caller, 1), h.guard.ReportRequest(caller, domain.ErrInvalid.Withf("A batch may hold at most %d messages.", maxBatch)))
	}
	if err := h.spend(w, r, caller, messages); err != nil {
		return err
	}
	switch {
	case r.URL.Path == streamPath && r.URL.Query().Has(streamParam):
		return h.postToStream(w, r, caller, body)
	case caller.ClientID == domain.SessionClientID && isBare(body):
		return h.postBare(w, r, caller, body)
	}
	asEvents := httpx.Insists(r, eventStream) // dispatch replaces the Accept header
	answer, err := h.dispatch(r, caller, body)
	if err == nil {
		answer.write(w, asEvents)
	}
	return err
}

func (h *Handler) spend(w http.ResponseWriter, r *http.Request, caller domain.Caller, messages int) error {
	quota, err := h.guard.Spend(r.Context(), caller, messages)
	if quota.Limit > 0 {
		header := w.Header()
		header.Set("Ratelimit-Limit", strconv.Itoa(quota.Limit))
		header.Set("Ratelimit-Remaining", strconv.Itoa(quota.Remaining))
		header.Set("Ratelimit-Reset", httpx.Seconds(time.Until(quota.ResetsAt)))
	}
	return err
}

// refuse answers a failure, with the challenge that makes a client refresh, sign in or ask for more.
func (h *Handler) refuse(w http.ResponseWriter, r *http.Request, err error) {
	status := httpx.Status(w, err)
	switch {
	case status == http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token", `+h.directions(r, h.opts.Scopes))
	case domain.KindOf(err) == domain.ErrInsufficientScope:
		w.Header().Set("WWW-Authenticate", `Bearer error="insufficient_scope", `+h.directions(r, h.stepUp))
	case domain.KindOf(err) == domain.ErrNotFound:
		status = http.StatusNotFound
	}
	httpx.ProblemFor(err).Write(w, status)
}

// directions tells a client where to find the metadata, and what to ask for.
func (h *Handler) directions(r *http.Request, scopes []string) string {
	directions := fmt.Sprintf("resource_metadata=%q", h.opts.Origin.Spelled(r.Host).String()+httpx.ResourceMetadataPath+httpx.TypedPath(r))
	if len(scopes) > 0 {
		directions += fmt.Sprintf(", scope=%q", strings.Join(scopes, " "))
	}
	return directions
}

// CloseStreams ends the open event streams, each once its pending answers are out, so that a shutdown can drain.
func (h *Handler) CloseStreams() { h.streams.closing.Store(true) }
