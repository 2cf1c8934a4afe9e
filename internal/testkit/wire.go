package testkit

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

// Request is one HTTP request, spelled exactly as a test wants it.
type Request struct {
	// Method defaults to POST when there is a body or a form, and else to GET.
	Method string
	Path   string
	// Header may set Host. A value of "" removes a default.
	Header map[string]string
	Bearer string
	// Body is sent as JSON, and Form URL-encoded.
	Body string
	Form url.Values
}

// Response is a whole HTTP response.
type Response struct {
	Status int
	Header http.Header
	Body   string
}

func (r Response) String() string { return fmt.Sprintf("%d %.600s", r.Status, r.Body) }

// Want fails the test unless the response has the status and its body holds each of the texts.
func (r Response) Want(t testing.TB, status int, texts ...string) Response {
	t.Helper()
	if r.Status != status {
		t.Fatalf("got %s; want status %d", r, status)
	}
	for _, text := range texts {
		if !strings.Contains(r.Body, text) {
			t.Fatalf("got %s; want it to hold %q", r, text)
		}
	}
	return r
}

// Do sends a request.
func (s *Server) Do(t testing.TB, req Request) Response {
	t.Helper()
	resp, err := s.Try(t.Context(), req)
	Check(t, err)
	return resp
}

// Try sends a request that may get no answer. Any goroutine may call it.
func (s *Server) Try(ctx context.Context, req Request) (Response, error) {
	method, contentType := http.MethodGet, ""
	if req.Form != nil {
		method, contentType, req.Body = http.MethodPost, "application/x-www-form-urlencoded", req.Form.Encode()
	} else if req.Body != "" {
		method, contentType = http.MethodPost, "application/json"
	}
	out, err := http.NewRequestWithContext(ctx, cmp.Or(req.Method, method), s.URL+req.Path, strings.NewReader(req.Body))
	if err != nil {
		return Response{}, err
	}
	if contentType != "" {
		out.Header.Set("Content-Type", contentType)
	}
	if req.Bearer != "" {
		out.Header.Set("Authorization", "Bearer "+req.Bearer)
	}
	for name, value := range req.Header {
		if out.Header.Set(name, value); value == "" {
			out.Header.Del(name)
		}
	}
	out.Host = cmp.Or(req.Header["Host"], out.Host)
	in, err := s.HTTP.Do(out)
	if err != nil {
		return Response{}, err
	}
	defer in.Body.Close()
	body, err := io.ReadAll(in.Body)
	return Response{Status: in.StatusCode, Header: in.Header, Body: string(body)}, err
}

// RPC returns the request for one JSON-RPC call. params is JSON, or empty.
func RPC(token, method, params string) Request {
	return Request{Path: "/mcp", Bearer: token, Body: fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":%q,"params":%s}`, method, cmp.Or(params, "{}"))}
}

// ListTools returns the request for tools/list.
func ListTools(token string) Request { return RPC(token, "tools/list", "") }

// CallTool returns the request for tools/call. arguments is JSON, or empty.
func CallTool(token, tool, arguments string) Request {
	return RPC(token, "tools/call", fmt.Sprintf(`{"name":%q,"arguments":%s}`, tool, cmp.Or(arguments, "{}")))
}
