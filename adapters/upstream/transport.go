package upstream

import (
	"errors"
	"io"
	"net"
	"net/http"
	"time"
)

const maxReplyBytes = 16 << 20

var errTooLarge = errors.New("the reply is too large")

// NewHTTPClient returns a client for libraries that make their own requests. It follows no redirect and
// caps each reply at 16 MiB, but neither paces nor retries; give each request a context with a deadline.
func NewHTTPClient() *http.Client {
	transport := newTransport()
	transport.Proxy = http.ProxyFromEnvironment
	return newHTTPClient(transport)
}

func newHTTPClient(transport *http.Transport) *http.Client {
	return &http.Client{
		Transport:     cappedTransport{transport},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

func newTransport() *http.Transport {
	return &http.Transport{
		DialContext:            newDialer().DialContext,
		ForceAttemptHTTP2:      true,
		TLSHandshakeTimeout:    10 * time.Second,
		MaxIdleConns:           256,
		MaxIdleConnsPerHost:    128,
		IdleConnTimeout:        30 * time.Second,
		MaxResponseHeaderBytes: 256 << 10,
		HTTP2:                  &http.HTTP2Config{SendPingTimeout: 15 * time.Second},
	}
}

func newDialer() *net.Dialer { return &net.Dialer{Timeout: 10 * time.Second} }

type cappedTransport struct{ *http.Transport }

func (t cappedTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	resp, err := t.Transport.RoundTrip(req)
	if err == nil {
		resp.Body = &cappedBody{ReadCloser: resp.Body, left: maxReplyBytes}
	}
	return resp, err
}

type cappedBody struct {
	io.ReadCloser
	left int
}

func (b *cappedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if b.left -= n; b.left < 0 {
		return 0, errTooLarge
	}
	return n, err
}
