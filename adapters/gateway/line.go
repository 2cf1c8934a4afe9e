package gateway

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"
)

const maxRefusalBytes = 64 << 10

// line carries one session. It stands above the SDK's HTTP transport,
// to record responses, and below it, to sign requests and read refusals.
type line struct {
	sdk.Connection
	endpoint string
	who      principal
	signer   *signer
	http     http.RoundTripper

	waiting sync.Map // from jsonrpc.ID to *exchange
	// handshake tells the revision to name in each request, which the SDK's transport does only when nothing wraps it.
	handshake exchange
	revision  atomic.Pointer[string]
}

func (l *line) Connect(ctx context.Context) (_ sdk.Connection, err error) {
	transport := sdk.StreamableClientTransport{Endpoint: l.endpoint, HTTPClient: &http.Client{Transport: l}, DisableStandaloneSSE: true, MaxRetries: 2}
	l.Connection, err = transport.Connect(ctx)
	return l, err
}

func (l *line) Write(ctx context.Context, message jsonrpc.Message) error {
	e := exchangeIn(ctx)
	switch request, ok := message.(*jsonrpc.Request); {
	case ok && e == &l.handshake && request.Method == "notifications/cancelled":
		return nil // MCP forbids it, and the SDK would wait on a silent server once more
	case ok && request.Method == e.method:
		e.response.Store(nil)
		l.waiting.Store(request.ID, e)
		context.AfterFunc(ctx, func() { l.waiting.Delete(request.ID) })
	}
	return l.Connection.Write(ctx, message)
}

func (l *line) Read(ctx context.Context) (jsonrpc.Message, error) {
	message, err := l.Connection.Read(ctx)
	if response, ok := message.(*jsonrpc.Response); ok {
		if e, ok := l.waiting.LoadAndDelete(response.ID); ok {
			e.(*exchange).response.Store(response)
		}
	}
	return message, err
}

func (l *line) RoundTrip(req *http.Request) (*http.Response, error) {
	e, inSession := exchangeIn(req.Context()), req.Header.Get("Mcp-Session-Id") != ""
	e.attempted.Store(true)
	e.inSession.Store(inSession)
	assertion, err := l.signer.sign(l.who, time.Now())
	if err != nil {
		return nil, err
	}
	req = req.Clone(e.lingering(req.Context()))
	req.Header.Set("Authorization", "Bearer "+assertion)
	if revision := l.agreedRevision(); revision != "" {
		req.Header.Set("Mcp-Protocol-Version", revision)
	}
	resp, err := l.http.RoundTrip(req)
	if err != nil || resp.StatusCode/100 == 2 {
		return resp, err
	}
	// As an error it fails one request. As a response, the SDK would follow a redirect or end the session's other calls.
	defer resp.Body.Close()
	var body struct{ Error *jsonrpc.Error }
	if json.NewDecoder(io.LimitReader(resp.Body, maxRefusalBytes)).Decode(&body) != nil {
		body.Error = nil
	}
	return nil, &refusal{status: resp.StatusCode, inSession: inSession, reason: body.Error}
}

// agreedRevision is empty before the handshake, and under the revisions that have none.
func (l *line) agreedRevision() string {
	if known := l.revision.Load(); known != nil {
		return *known
	}
	var agreed struct{ ProtocolVersion string }
	if response := l.handshake.response.Load(); response != nil && json.Unmarshal(response.Result, &agreed) == nil {
		l.revision.Store(&agreed.ProtocolVersion)
	}
	return agreed.ProtocolVersion
}
