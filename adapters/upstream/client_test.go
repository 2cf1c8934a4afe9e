package upstream_test

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// script is a vendor's replies in order. The last repeats.
type script []http.HandlerFunc

func (s script) serve(t *testing.T) (address string, seen *atomic.Int64) {
	t.Helper()
	seen = new(atomic.Int64)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s[min(int(seen.Add(1)), len(s))-1](w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL, seen
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func TestWhatIsRetried(t *testing.T) {
	ok := answer(200, `"done"`)
	sized := func(n int) http.HandlerFunc { return answer(200, `"done"`+strings.Repeat(" ", n-len(`"done"`))) }
	type outcome struct {
		kind     domain.Kind
		requests int64
	}
	unknown := outcome{domain.ErrOutcomeUnknown, 1}
	for name, c := range map[string]struct {
		replies     script
		read, write outcome
	}{
		"success":            {script{ok}, outcome{"", 1}, outcome{"", 1}},
		"passing fault":      {script{answer(503, ""), ok}, outcome{"", 2}, unknown},
		"lasting fault":      {script{answer(500, "")}, outcome{domain.ErrUnavailable, 3}, unknown},
		"hang-up":            {script{hangUp, ok}, outcome{"", 2}, unknown},
		"not JSON":           {script{answer(200, "<html>"), ok}, outcome{"", 2}, unknown},
		"rate limit":         {script{answer(429, ""), ok}, outcome{"", 2}, outcome{"", 2}},
		"limit then hang-up": {script{answer(429, ""), hangUp, ok}, outcome{"", 3}, outcome{domain.ErrOutcomeUnknown, 2}},
		"bad request":        {script{answer(400, "")}, outcome{domain.ErrInvalid, 1}, outcome{domain.ErrInvalid, 1}},
		"unauthorized":       {script{answer(401, "")}, outcome{domain.ErrDenied, 1}, outcome{domain.ErrDenied, 1}},
		"missing":            {script{answer(404, "")}, outcome{domain.ErrNotFound, 1}, outcome{domain.ErrNotFound, 1}},
		"at the cap":         {script{sized(16 << 20)}, outcome{"", 1}, outcome{"", 1}},
		"over the cap":       {script{sized(16<<20 + 1)}, outcome{domain.ErrUnavailable, 1}, unknown},
		"found":              {script{answer(302, "")}, outcome{domain.ErrUnavailable, 3}, unknown},
		"see other":          {script{answer(303, "")}, outcome{domain.ErrUnavailable, 3}, unknown},
		"moved":              {script{answer(307, "")}, outcome{domain.ErrUnavailable, 3}, outcome{domain.ErrUnavailable, 1}},
	} {
		for _, req := range []upstream.Request{{Method: "GET"}, {Method: "POST", Repeatable: true}, {Method: "POST"}, {Method: "DELETE"}} {
			t.Run(fmt.Sprint(name, "/", req.Method, " ", req.Repeatable), func(t *testing.T) {
				t.Parallel()
				want := c.write
				if req.Method == http.MethodGet || req.Repeatable {
					want = c.read
				}
				address, seen := c.replies.serve(t)
				req.URL = address + "/private"
				var reply string
				err := upstream.New(upstream.Vendor{Name: "Acme"}).Do(t.Context(), req, &reply)
				if got := (outcome{domain.KindOf(err), seen.Load()}); got != want || err == nil && reply != "done" {
					t.Errorf("got %v, %q, %v, want %v", got, reply, err, want)
				}
				if strings.Contains(fmt.Sprint(err), "/private") {
					t.Errorf("the error shows the URL: %v", err)
				}
			})
		}
	}
}

func TestAWriteThatNeverLeftIsNotInDoubt(t *testing.T) {
	address, seen := script{hangUp}.serve(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	err := upstream.New(upstream.Vendor{}).Do(ctx, upstream.Request{Method: "POST", URL: address}, nil)
	if domain.KindOf(err) != domain.ErrTimeout || seen.Load() != 0 {
		t.Errorf("got %v after %d requests", err, seen.Load())
	}
}

func TestALongRateLimitIsReportedAtOnce(t *testing.T) {
	now := time.Now().UTC()
	for _, retryAfter := range []string{"3600", now.Add(time.Hour).Format(http.TimeFormat)} {
		address, seen := script{func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", now.Format(http.TimeFormat))
			w.Header().Set("Retry-After", retryAfter)
			w.WriteHeader(http.StatusTooManyRequests)
		}, answer(200, "")}.serve(t)
		err := upstream.New(upstream.Vendor{}).Do(t.Context(), upstream.Request{Method: "GET", URL: address}, nil)
		if domain.KindOf(err) != domain.ErrRateLimited || domain.Classify(err).RetryAfter != time.Hour || seen.Load() != 1 {
			t.Errorf("Retry-After %s gave %v after %d requests", retryAfter, err, seen.Load())
		}
	}
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	for _, status := range []int{301, 302, 303, 307, 308} {
		address, seen := script{answer(status, ""), answer(200, "")}.serve(t)
		resp, err := upstream.NewHTTPClient().Get(address)
		if err != nil {
			t.Fatal(err)
		}
		resp.Body.Close()
		if resp.StatusCode != status || seen.Load() != 1 {
			t.Errorf("%d became %d after %d requests", status, resp.StatusCode, seen.Load())
		}
	}
}

func TestTheVendorSeesTheRequestAndExplainsItsReply(t *testing.T) {
	address, _ := script{func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		answer(401, fmt.Sprintf("%s %s %s %s", r.RequestURI, r.Header.Get("Authorization"), r.Header.Get("Content-Type"), body))(w, r)
	}}.serve(t)
	client := upstream.New(upstream.Vendor{Explain: func(resp *upstream.Response) *domain.Error {
		return domain.ErrCredentialDead.Withf("%s", resp.Body)
	}})
	err := client.Do(t.Context(), upstream.Request{
		Method: "PUT", URL: address + "/a%2Fb", Query: url.Values{"q": {"x&y"}}, Header: http.Header{"Authorization": {"key"}}, JSON: []int{1},
	}, nil)
	if domain.KindOf(err) != domain.ErrCredentialDead || err.Error() != "/a%2Fb?q=x%26y key application/json [1]" {
		t.Errorf("got %v", err)
	}
}

func TestPathKeepsAValueInOneSegment(t *testing.T) {
	for value, want := range map[string]string{
		"a1": "a1", "UI/UX & more?": "UI%2FUX%20&%20more%3F", "é#": "%C3%A9%23", "%2e%2e": "%252e%252e", "{x}": "%7Bx%7D", "a..b": "a..b",
		"": "", " ": "", "/": "", ".": "", "..": "", "a/../b": "", `a\..`: "", strings.Repeat("a", 1025): "",
	} {
		got, err := upstream.Path("/tag/{tag}/task/{id}/x", value, "7")
		if want == "" && domain.KindOf(err) != domain.ErrInvalid || want != "" && got != "/tag/"+want+"/task/7/x" {
			t.Errorf("%.20q gave %q, %v, want %s", value, got, err, cmp.Or(want, "a refusal"))
		}
	}
	if got, err := upstream.Path("/tag/{tag}"); err == nil {
		t.Errorf("a missing value gave %q", got)
	}
}
