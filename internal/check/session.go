package check

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	maxMessage = 16 << 20
	maxTools   = 1000
)

// listing is what a session found.
type listing struct {
	server *mcp.InitializeResult
	tools  []string
}

func (l *listing) finding() finding {
	name := "the server"
	if info := l.server.ServerInfo; info != nil && info.Name != "" {
		name = domain.OneLine(info.Name, 60)
	}
	return pass("%s speaks MCP %s and offers %d", name, l.server.ProtocolVersion, len(l.tools)).with(l.tools...)
}

// listTools connects as a client does: by streamable HTTP, else by the 2024-11-05 transport.
// On failure, the reply is the HTTP response that best explains it, and is zero if there was none.
func (c *checker) listTools(ctx context.Context, token string) (*listing, reply, error) {
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	post := &witness{next: c.transport, origin: originOf(c.endpoint), token: token}
	found, err := list(ctx, &mcp.StreamableClientTransport{
		Endpoint: c.endpoint.String(), HTTPClient: &http.Client{Transport: post}, DisableStandaloneSSE: true, MaxRetries: -1,
	})
	refusal := post.last()
	if err == nil || !slices.Contains([]int{http.StatusBadRequest, http.StatusNotFound, http.StatusMethodNotAllowed}, refusal.status) {
		return found, refusal, cause(err)
	}
	stream := &witness{next: c.transport, origin: post.origin, token: token}
	found, streamErr := list(ctx, &mcp.SSEClientTransport{Endpoint: c.endpoint.String(), HTTPClient: &http.Client{Transport: stream}})
	if streamErr == nil || stream.last().status == http.StatusUnauthorized {
		c.legacySSE = true
		return found, stream.last(), cause(streamErr)
	}
	return nil, refusal, cause(err)
}

func list(ctx context.Context, transport mcp.Transport) (*listing, error) {
	session, err := mcp.NewClient(&mcp.Implementation{Name: "gatehouse-check", Version: "1"}, nil).Connect(ctx, transport, nil)
	if err != nil {
		return nil, err
	}
	defer session.Close()
	found := &listing{server: session.InitializeResult()}
	if offers := found.server.Capabilities; offers == nil || offers.Tools == nil {
		return found, nil
	}
	for tool, err := range session.Tools(ctx, nil) {
		if err != nil {
			return nil, err
		}
		if len(found.tools) == maxTools {
			return nil, fmt.Errorf("the list goes on past %d tools", maxTools)
		}
		found.tools = append(found.tools, fmt.Sprintf("- %s: %s", domain.OneLine(tool.Name, 128), domain.OneLine(cmp.Or(tool.Title, tool.Description, "(no description)"), 80)))
	}
	return found, nil
}

// witness remembers the latest response to the SDK's client, whose errors leave out the headers.
// It adds the token for the endpoint's origin alone.
type witness struct {
	next          http.RoundTripper
	origin, token string

	mu     sync.Mutex
	latest reply
}

func (w *witness) RoundTrip(req *http.Request) (*http.Response, error) {
	if w.token != "" && originOf(req.URL) == w.origin {
		req = req.Clone(req.Context())
		req.Header.Set("Authorization", "Bearer "+w.token)
	}
	resp, err := w.next.RoundTrip(req)
	if err != nil || req.Method == http.MethodDelete { // ending a session explains nothing
		return resp, err
	}
	resp.Body = http.MaxBytesReader(nil, resp.Body, maxMessage)
	answer := reply{status: resp.StatusCode, header: resp.Header}
	if !answer.succeeded() {
		answer.body, _ = io.ReadAll(io.LimitReader(resp.Body, maxDocument)) // a part is enough to quote
		resp.Body.Close()
		resp.Body = io.NopCloser(bytes.NewReader(answer.body))
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.latest = answer
	return resp, nil
}

func (w *witness) last() reply {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.latest
}
