package gateway_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// kind is a way to run an MCP server.
type kind struct {
	options   mcp.StreamableHTTPOptions
	revisions []string
}

var (
	stateless = kind{options: mcp.StreamableHTTPOptions{Stateless: true}}
	sessions  = kind{}
	kinds     = map[string]kind{
		"stateless":       stateless,
		"stateless older": {mcp.StreamableHTTPOptions{Stateless: true, JSONResponse: true}, []string{"2025-06-18"}},
		"sessions":        sessions,
	}
	anyObject = json.RawMessage(`{"type":"object"}`)
	readOnly  = &mcp.ToolAnnotations{ReadOnlyHint: true}
)

func eachKind(t *testing.T, test func(*testing.T, *backend)) {
	t.Parallel()
	for name, k := range kinds {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, newBackend(t, k))
		})
	}
}

// backend is an MCP server on go-sdk. Its tool "echo" reads, and "save" has no annotations.
type backend struct {
	*mcp.Server
	kind
	address, url string
	listening    *httptest.Server
	saves        atomic.Int32

	mu        sync.Mutex
	requests  []request
	intercept interceptor
}

// request is one that the backend received.
type request struct {
	header http.Header
	body   string
	ID     json.RawMessage
	Method string
}

func (r request) bearer() string { return strings.TrimPrefix(r.header.Get("Authorization"), "Bearer ") }

// interceptor answers in the backend's place, or returns false to let it answer.
type interceptor func(http.ResponseWriter, *http.Request, request) bool

func newBackend(t *testing.T, k kind) *backend {
	b := &backend{kind: k, address: "127.0.0.1:" + testkit.FreePort(t)}
	b.url = "http://" + b.address + "/mcp"
	b.start(t)
	t.Cleanup(b.stop)
	return b
}

// start serves afresh, with no memory of sessions. A page holds one tool, so every list has several.
func (b *backend) start(t *testing.T) {
	server := mcp.NewServer(&mcp.Implementation{Name: "backend", Version: "1"}, &mcp.ServerOptions{PageSize: 1, SupportedProtocolVersions: b.revisions})
	b.Server = server
	b.add(&mcp.Tool{Name: "echo", Annotations: readOnly}, func(_ context.Context, req *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		return text(string(req.Params.Arguments)), nil
	})
	b.add(&mcp.Tool{Name: "save"}, func(context.Context, *mcp.CallToolRequest) (*mcp.CallToolResult, error) {
		b.saves.Add(1)
		return text("saved"), nil
	})
	listener, err := net.Listen("tcp", b.address)
	testkit.Check(t, err)
	handler := mcp.NewStreamableHTTPHandler(func(*http.Request) *mcp.Server { return server }, &b.options)
	b.listening = &httptest.Server{Listener: listener, Config: &http.Server{Handler: b.record(handler)}}
	b.listening.Start()
}

func (b *backend) stop() {
	b.listening.CloseClientConnections()
	b.listening.Close()
}

func (b *backend) add(tool *mcp.Tool, run mcp.ToolHandler) {
	if tool.InputSchema == nil {
		tool.InputSchema = anyObject
	}
	b.AddTool(tool, run)
}

func text(s string) *mcp.CallToolResult {
	return &mcp.CallToolResult{Content: []mcp.Content{&mcp.TextContent{Text: s}}}
}

func (b *backend) record(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		seen := request{header: r.Header.Clone(), body: string(body), Method: r.Method}
		_ = json.Unmarshal(body, &seen) // without a body, Method stays the HTTP one
		b.mu.Lock()
		b.requests = append(b.requests, seen)
		intercept := b.intercept
		b.mu.Unlock()
		if intercept == nil || !intercept(w, r, seen) {
			next.ServeHTTP(w, r)
		}
	})
}

func (b *backend) interpose(intercept interceptor) (end func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.intercept = intercept
	return func() { b.interpose(nil) }
}

// answer replaces the answers to one method. ID in the body stands for the request's id.
func (b *backend) answer(method string, status int, body string) (end func()) {
	return b.interpose(func(w http.ResponseWriter, _ *http.Request, r request) bool {
		if r.Method != method && method != "" {
			return false
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, strings.Replace(body, "ID", string(r.ID), 1))
		return true
	})
}

func result(encoded string) string { return `{"jsonrpc":"2.0","id":ID,"result":` + encoded + `}` }

// received returns the requests for a method, or all of them.
func (b *backend) received(method string) []request {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(b.requests), func(r request) bool { return method != "" && r.Method != method })
}

// front starts the real server before the backend, with a provider that knows addresses and organizations.
func (b *backend) front(t *testing.T, args ...string) *testkit.Server {
	t.Helper()
	return testkit.Start(t, clerk.Provider(), testkit.Options{Args: args, Env: map[string]string{"GATEHOUSE_GATEWAY_URL": b.url}})
}

// call runs a tool, whose answer must hold each of the texts.
func call(t *testing.T, s *testkit.Server, token, tool string, texts ...string) testkit.Response {
	t.Helper()
	return s.Do(t, testkit.CallTool(token, tool, `{"word":"hello"}`)).Want(t, http.StatusOK, texts...)
}

const failed = `"isError":true`
