package mcp

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	maxBatch    = 100
	eventStream = "text/event-stream"
)

// visit is one HTTP request, as the SDK's method handlers see it.
type visit struct {
	caller domain.Caller
	// refusal is a failure that a client acts on only as an HTTP status.
	refusal atomic.Pointer[domain.Error]
}

type visitKey struct{}

func visitOf(ctx context.Context) *visit { return ctx.Value(visitKey{}).(*visit) }

// dispatch runs a JSON-RPC body through the SDK and returns its whole answer.
func (h *Handler) dispatch(r *http.Request, caller domain.Caller, body []byte) (*reply, error) {
	v := &visit{caller: caller}
	r = r.WithContext(context.WithValue(r.Context(), visitKey{}, v))
	r.Body = io.NopCloser(bytes.NewReader(body))
	// The SDK insists on headers that many clients get wrong and that decide nothing here.
	r.Header.Set("Content-Type", "application/json")
	r.Header.Set("Accept", "application/json, "+eventStream)
	r.Header.Del("Last-Event-Id")
	answer := &reply{header: http.Header{}, status: http.StatusOK}
	h.sdk.ServeHTTP(answer, r)
	// A batch may have made changes before the credential died, and then its results matter more.
	if refusal := v.refusal.Load(); refusal != nil && (refusal.Kind != domain.ErrCredentialDead || !isBatch(body)) {
		return nil, refusal
	}
	if strings.HasPrefix(answer.header.Get("Content-Type"), "text/plain") {
		return restate(answer, body), nil
	}
	return answer, nil
}

func isBatch(body []byte) bool { return bytes.HasPrefix(body, []byte("[")) }

func countMessages(body []byte) int {
	var batch []json.RawMessage
	if isBatch(body) && json.Unmarshal(body, &batch) == nil {
		return max(1, len(batch))
	}
	return 1
}

// envelope is the frame of a JSON-RPC message.
type envelope struct {
	Version string          `json:"jsonrpc"`
	ID      json.RawMessage `json:"id"`
	Method  string          `json:"method,omitempty"`
	Params  json.RawMessage `json:"params,omitempty"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   *jsonrpc.Error  `json:"error,omitempty"`
}

// restate turns the SDK's plain-text refusals into JSON-RPC. Under the older revisions it answers an
// unknown method with 400, which clients that probe for optional features take for a broken connection.
func restate(plain *reply, body []byte) *reply {
	var request envelope
	_ = json.Unmarshal(body, &request) // what cannot be read has no id
	failure := &jsonrpc.Error{Code: jsonrpc.CodeInvalidRequest, Message: domain.OneLine(string(plain.body), 300)}
	answer := &reply{header: http.Header{"Content-Type": {"application/json"}}, status: plain.status}
	switch unknown := request.Method != "" && strings.HasPrefix(failure.Message, "JSON RPC not handled"); {
	case !json.Valid(body):
		failure = &jsonrpc.Error{Code: jsonrpc.CodeParseError, Message: "The request's body is not valid JSON."}
	case unknown && request.ID == nil:
		return &reply{header: http.Header{}, status: http.StatusAccepted}
	case unknown:
		answer.status, failure.Code = http.StatusOK, jsonrpc.CodeMethodNotFound
	}
	answer.body, _ = json.Marshal(envelope{Version: "2.0", ID: request.ID, Error: failure}) // the id came from valid JSON
	return answer
}

// reply holds the SDK's answer until we know how it must be sent.
type reply struct {
	header http.Header
	status int
	body   []byte
}

func (r *reply) Header() http.Header    { return r.header }
func (r *reply) WriteHeader(status int) { r.status = status }
func (r *reply) Flush()                 {}

func (r *reply) Write(p []byte) (int, error) {
	r.body = append(r.body, p...)
	return len(p), nil
}

// events returns the answer as server-sent events, which is empty for an accepted notification.
func (r *reply) events() []byte {
	if len(r.body) == 0 || r.header.Get("Content-Type") == eventStream {
		return r.body
	}
	return event("message", bytes.TrimSpace(r.body))
}

func event(name string, data []byte) []byte {
	return bytes.Join([][]byte{[]byte("event: " + name + "\ndata: "), bytes.ReplaceAll(data, []byte("\n"), []byte("\ndata: ")), []byte("\n\n")}, nil)
}

func (r *reply) write(w http.ResponseWriter, asEvents bool) {
	contentType, body := r.header.Get("Content-Type"), r.body
	if asEvents && r.status == http.StatusOK {
		contentType, body = eventStream, r.events()
	}
	if contentType != "" {
		w.Header().Set("Content-Type", contentType)
	}
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(r.status)
	_, _ = w.Write(body) // the client has gone
}
