package check

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
)

const (
	maxDocument  = 1 << 20
	maxRedirects = 5
)

// reply is an HTTP response that has been read.
type reply struct {
	status int
	header http.Header
	body   []byte
}

func (r reply) succeeded() bool { return r.status/100 == 2 }

func (r reply) mediaType() string {
	mediaType, _, _ := mime.ParseMediaType(r.header.Get("Content-Type")) // a bad one is none
	return mediaType
}

// String gives the status, and the body unless that is a web page.
func (r reply) String() string {
	status := fmt.Sprintf("%d %s", r.status, http.StatusText(r.status))
	if len(r.body) == 0 || r.mediaType() == "text/html" {
		return status
	}
	return fmt.Sprintf("%s: %s", status, r.body)
}

// send makes one request. Only a GET follows redirects.
func (c *checker) send(ctx context.Context, method, location string, header http.Header, body string) (reply, error) {
	if _, err := parseSecure(location); err != nil {
		return reply{}, fmt.Errorf("it %w", err)
	}
	req, err := http.NewRequestWithContext(ctx, method, location, strings.NewReader(body))
	if err != nil {
		return reply{}, err
	}
	req.Header = header
	client := c.client()
	client.CheckRedirect = followSafely
	resp, err := client.Do(req)
	if err != nil {
		return reply{}, cause(err)
	}
	defer resp.Body.Close()
	content, err := io.ReadAll(http.MaxBytesReader(nil, resp.Body, maxDocument))
	return reply{status: resp.StatusCode, header: resp.Header, body: content}, cause(err)
}

func (c *checker) client() *http.Client {
	return &http.Client{Transport: c.transport, Timeout: c.Timeout}
}

func followSafely(next *http.Request, via []*http.Request) error {
	if via[0].Method != http.MethodGet {
		return http.ErrUseLastResponse
	}
	if len(via) > maxRedirects {
		return errors.New("it redirects without end")
	}
	if _, err := parseSecure(next.URL.String()); err != nil {
		return fmt.Errorf("it redirects to %s, which %w", next.URL.Redacted(), err)
	}
	return nil
}

// cause drops the layers that net/http and the SDK put around a network error.
func cause(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("no answer in time (see --timeout)")
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return errors.New("the answer is too large")
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return wrapped.Err
	}
	return err
}

// document is metadata, with the place where it was found.
type document[T any] struct {
	location string
	content  T
}

// discover returns the first of the locations that serves a JSON document, or else what is wrong with each.
func discover[T any](ctx context.Context, c *checker, locations []string) (found document[T], problems []string) {
	for _, location := range locations {
		content, err := fetchJSON[T](ctx, c, location)
		if err == nil {
			return document[T]{location: location, content: content}, nil
		}
		problems = append(problems, fmt.Sprintf("%s: %v", location, err))
	}
	return found, problems
}

func fetchJSON[T any](ctx context.Context, c *checker, location string) (content T, err error) {
	answer, err := c.send(ctx, http.MethodGet, location, http.Header{"Accept": {"application/json"}}, "")
	switch {
	case err != nil:
		return content, err
	case answer.status != http.StatusOK:
		return content, errors.New(answer.String())
	case answer.mediaType() != "application/json":
		return content, fmt.Errorf("its Content-Type is %q, not application/json", answer.header.Get("Content-Type"))
	}
	if err := json.Unmarshal(answer.body, &content); err != nil {
		return content, fmt.Errorf("it is not valid metadata: %w", err)
	}
	return content, nil
}
