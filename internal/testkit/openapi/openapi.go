// Package openapi checks, in tests, that the requests an adapter made are ones that the vendor's
// OpenAPI 3.0 or 3.1 documents describe. It is stricter than the documents: a query parameter or
// a property that they do not name is a finding.
//
// The documents are the vendors' and are not part of the project. Put them in a folder
// as NAME.openapi.json, and name the folder in GATEHOUSE_TEST_OPENAPI_DIR.
package openapi

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
)

const dirVariable = "GATEHOUSE_TEST_OPENAPI_DIR"

// Request is a request as a server received it. Its path includes that of the document's server URL.
type Request struct {
	Method string
	URL    *url.URL
	Header http.Header
	Body   []byte
}

// Recorder keeps the requests that reach a handler. The zero value is ready, and safe for concurrent use.
type Recorder struct {
	mu       sync.Mutex
	requests []Request
}

// Wrap records each request, then passes it to next.
func (rec *Recorder) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // a body cut short is found when it is checked
		r.Body = io.NopCloser(bytes.NewReader(body))
		rec.mu.Lock()
		rec.requests = append(rec.requests, Request{Method: r.Method, URL: new(*r.URL), Header: r.Header.Clone(), Body: body})
		rec.mu.Unlock()
		next.ServeHTTP(w, r)
	})
}

// Requests returns what has been recorded so far, oldest first.
func (rec *Recorder) Requests() []Request {
	rec.mu.Lock()
	defer rec.mu.Unlock()
	return slices.Clone(rec.requests)
}

// Documents describe one vendor's API.
type Documents struct {
	operations []operation
}

// Load reads the named documents. It skips the test when no folder is set.
func Load(t testing.TB, names ...string) Documents {
	t.Helper()
	dir := os.Getenv(dirVariable)
	if dir == "" {
		t.Skipf("set %s to the folder that holds the vendors' OpenAPI documents", dirVariable)
	}
	var docs Documents
	for _, name := range names {
		operations, err := readOperations(filepath.Join(dir, name+".openapi.json"))
		if err != nil {
			t.Fatalf("OpenAPI document %s: %v", name, err)
		}
		docs.operations = append(docs.operations, operations...)
	}
	return docs
}

// Mistakes are findings that are the documents' fault. Each key is a finding
// exactly as [Documents.Check] words it, and its value says why the request is right.
type Mistakes map[string]string

// Check returns an error with a line for each finding that is not a known mistake, and for each known
// mistake that no request met, so that the list cannot go stale. Having no request to check is an error too.
func (d Documents) Check(requests []Request, known Mistakes) error {
	if len(requests) == 0 {
		return errors.New("there are no requests to check")
	}
	found := map[string]bool{}
	for _, request := range requests {
		for _, finding := range d.findings(request) {
			found[finding] = true
		}
	}
	var problems []error
	for _, finding := range slices.Sorted(maps.Keys(found)) {
		if _, excused := known[finding]; !excused {
			problems = append(problems, errors.New(finding))
		}
	}
	for _, mistake := range slices.Sorted(maps.Keys(known)) {
		if !found[mistake] {
			problems = append(problems, fmt.Errorf("no request met the known mistake %q", mistake))
		}
	}
	return errors.Join(problems...)
}

func (d Documents) findings(request Request) []string {
	op, ok := d.match(request)
	if !ok {
		return []string{request.Method + " " + request.URL.EscapedPath() + ": no such operation"}
	}
	findings := append(op.checkQuery(request.URL.Query()), op.checkBody(request)...)
	for i, finding := range findings {
		findings[i] = op.method + " " + op.path + ": " + finding
	}
	return findings
}

// match prefers the operation with the fewest placeholders, as OpenAPI says to.
func (d Documents) match(request Request) (best operation, ok bool) {
	for _, op := range d.operations {
		if op.serves(request) && (!ok || op.placeholders() < best.placeholders()) {
			best, ok = op, true
		}
	}
	return best, ok
}
