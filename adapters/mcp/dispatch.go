package mcp

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

const versionHeader = "Mcp-Protocol-Version"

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
	// The SDK insists on headers that many clients get wrong and that decide nothing here.
	r.Header.Set("Content-Type", "application/json")
	r.Header.Set("Accept", "application/json, "+eventStream)
	r.Header.Del("Last-Event-Id")
	r.Header.Set(versionHeader, httpx.Single(r, versionHeader))
	if isHandshake(body) {
		r.Header.Del(versionHeader)
	}
	var answer *reply
	batch := splitBatch(body)
	switch {
	case batch == nil && bytes.HasPrefix(body, []byte("[")):
		// The SDK ignores whatever follows an array, and would run messages that were not counted.
		answer = notJSON(http.StatusBadRequest)
	case len(batch) > 0 && r.Header.Get(versionHeader) < firstRevisionWithoutBatches:
		answer = h.runBatch(r, batch)
	default:
		answer = h.run(r, body)
	}
	// A batch may have made changes before the credential died, and then its results matter more.
	if refusal := v.refusal.Load(); refusal != nil && (refusal.Kind != domain.ErrCredentialDead || len(batch) == 0) {
		return nil, refusal
	}
	if answer.status == http.StatusBadRequest {
		h.reportMalformed(r, caller, body, answer)
	}
	return answer, nil
}

// isHandshake recognises the request that settles on a revision, which no header can have done yet.
// One that names its revision in _meta is left to that revision's rules.
func isHandshake(body []byte) bool {
	if !bytes.Contains(body, []byte(`"initialize"`)) {
		return false
	}
	var request struct {
		Method string `json:"method"`
		Params struct {
			Meta map[string]json.RawMessage `json:"_meta"`
		} `json:"params"`
	}
	return json.Unmarshal(body, &request) == nil && request.Method == "initialize" && request.Params.Meta[sdk.MetaKeyProtocolVersion] == nil
}

// run hands the SDK a copy of the request, with the message as its body.
func (h *Handler) run(r *http.Request, message []byte) *reply {
	own := *r
	own.Body = io.NopCloser(bytes.NewReader(message))
	answer := &reply{header: http.Header{}, status: http.StatusOK}
	h.sdk.ServeHTTP(answer, &own)
	if strings.HasPrefix(answer.header.Get("Content-Type"), "text/plain") {
		return restate(answer, message)
	}
	return answer
}

// restate turns the SDK's plain-text refusals into JSON-RPC. Under the older revisions it answers an
// unknown method with 400, which clients that probe for optional features take for a broken connection.
func restate(plain *reply, message []byte) *reply {
	request, text := envelopeOf(message), domain.OneLine(string(plain.body), 300)
	switch unknown := request.Method != "" && strings.HasPrefix(text, "JSON RPC not handled"); {
	case !json.Valid(message):
		return notJSON(plain.status)
	case unknown && request.ID == nil:
		return accepted()
	case unknown:
		return errorReply(http.StatusOK, request.ID, jsonrpc.CodeMethodNotFound, text)
	}
	return errorReply(plain.status, request.ID, jsonrpc.CodeInvalidRequest, text)
}

func notJSON(status int) *reply {
	return errorReply(status, nil, jsonrpc.CodeParseError, "The request's body is not valid JSON.")
}
