package mcp

import (
	"bytes"
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
)

const eventStream = "text/event-stream"

// envelope is the frame of a JSON-RPC message.
type envelope struct {
	Version string          `json:"jsonrpc"`
	ID      json.RawMessage `json:"id"`
	Method  string          `json:"method,omitempty"`
	Params  json.RawMessage `json:"params,omitempty"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   *jsonrpc.Error  `json:"error,omitempty"`
}

// envelopeOf returns as much of a message's frame as can be read.
func envelopeOf(message []byte) (frame envelope) {
	_ = json.Unmarshal(message, &frame)
	return frame
}

// reply holds the SDK's answer until we know how it must be sent.
type reply struct {
	header http.Header
	status int
	body   []byte
}

func accepted() *reply { return &reply{status: http.StatusAccepted} }

func jsonReply[T any](status int, value T) *reply {
	body, _ := json.Marshal(value) // its raw parts came from valid JSON
	return &reply{header: http.Header{"Content-Type": {"application/json"}}, status: status, body: body}
}

func errorReply(status int, id json.RawMessage, code int64, message string) *reply {
	return jsonReply(status, envelope{Version: "2.0", ID: id, Error: &jsonrpc.Error{Code: code, Message: message}})
}

func (r *reply) answersACall() bool {
	id := envelopeOf(r.body).ID
	return id != nil && string(id) != "null"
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
