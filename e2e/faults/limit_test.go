package faults

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// farOver is the factor by which a test exceeds a limit.
const farOver = 4

// padded fills a request's body to exactly size bytes with what its reader ignores.
func padded(request testkit.Request, size int) testkit.Request {
	if request.Form == nil {
		request.Body += strings.Repeat(" ", size-len(request.Body))
		return request
	}
	request.Form.Set("padding", "")
	request.Form.Set("padding", strings.Repeat("a", size-len(request.Form.Encode())))
	return request
}

func TestLimitsOnRequests(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, openphone.Provider(), testkit.Options{})
	tokens := s.SignIn(t, "alice")
	send := func(request testkit.Request) func(*testing.T, int) testkit.Response {
		return func(t *testing.T, size int) testkit.Response { return s.Do(t, padded(request, size)) }
	}
	for name, c := range map[string]struct {
		limit       int
		try         func(*testing.T, int) testkit.Response
		under, over int
		says        string
	}{
		"a registration":  {64 << 10, send(testkit.Request{Path: "/register", Body: testkit.PublicClient}), 201, 413, "64 KiB"},
		"a token request": {64 << 10, send(tokens.RefreshRequest()), 200, 413, "64 KiB"},
		"a revocation":    {64 << 10, send(tokens.Client.Request("/revoke", url.Values{"token": {"unknown"}})), 200, 413, "64 KiB"},
		"a key form":      {64 << 10, send(testkit.Request{Path: "/auth/login", Form: url.Values{"api_key": {s.Account(t, "alice").Secret}}}), 200, 413, "64 KiB"},
		"an MCP request":  {4 << 20, send(read(s, tokens.Access)), 200, 413, "4 MiB"},
		"redirect URIs": {20, func(t *testing.T, count int) testkit.Response {
			uris := make([]string, count)
			for i := range uris {
				uris[i] = fmt.Sprintf(`"https://client.example/%d"`, i)
			}
			return s.Do(t, testkit.Request{Path: "/register", Body: `{"redirect_uris":[` + strings.Join(uris, ",") + `]}`})
		}, 201, 400, "20"},
		"a state": {4 << 10, func(t *testing.T, size int) testkit.Response {
			flow := s.Flow(tokens.Client).With(url.Values{"state": {strings.Repeat("s", size)}})
			return s.Do(t, testkit.Request{Path: strings.TrimPrefix(flow.URL(), s.URL)})
		}, 200, 400, "4 KiB"},
	} {
		t.Run(name, func(t *testing.T) {
			c.try(t, c.limit).Want(t, c.under)
			c.try(t, c.limit+1).Want(t, c.over, c.says)
			c.try(t, c.limit*farOver).Want(t, c.over, c.says)
		})
	}
	stillSignedIn(t, s, tokens)
}

func TestLimitOnAVendorsReply(t *testing.T) {
	t.Parallel()
	var size atomic.Int64
	s := testkit.Start(t, openphone.Provider(), testkit.Options{Wrap: func(vendor http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			reply := httptest.NewRecorder()
			vendor.ServeHTTP(reply, r)
			fmt.Fprint(w, reply.Body, strings.Repeat(" ", max(0, int(size.Load())-reply.Body.Len())))
		})
	}})
	call := read(s, s.SignIn(t, "alice").Access)
	const limit = 16 << 20
	for bytes, says := range map[int64]string{limit: "alice", limit + 1: "16 MiB", limit * farOver: "16 MiB"} {
		size.Store(bytes)
		s.Do(t, call).Want(t, http.StatusOK, says)
	}
}

// withEcho replaces a provider's tools with one whose result is as long as it is asked to be.
func withEcho(definition provider.Definition) provider.Definition {
	type input struct {
		Bytes int `json:"bytes"`
	}
	echo := toolkit.New(toolkit.Spec{Name: "echo", Effect: toolkit.Reads}, func(_ context.Context, _ domain.Caller, in input) (string, error) {
		return strings.Repeat("x", in.Bytes-len(`""`)), nil
	})
	configure := definition.Configure
	definition.Configure = func(set *settings.Set) provider.Open {
		open := configure(set)
		return func(host provider.Host) (adapters provider.Adapters, err error) {
			if adapters, err = open(host); err == nil {
				adapters.Tools, err = toolkit.NewToolset(func(caller domain.Caller) domain.Caller { return caller }, echo)
			}
			return adapters, err
		}
	}
	return definition
}

func TestLimitOnAToolsResult(t *testing.T) {
	t.Parallel()
	client := testkit.Start(t, withEcho(openphone.Provider()), testkit.Options{}).Connect(t, "alice")
	const limit = 100_000
	echo := func(size int) string { return client.Call(t, "echo", fmt.Sprintf(`{"bytes":%d}`, size)).Text }
	if got := len(echo(limit)); got != limit {
		t.Errorf("a result at the limit came back as %d bytes", got)
	}
	type shortened struct {
		TotalBytes      int `json:"total_bytes"`
		Note, Beginning string
	}
	for _, size := range []int{limit + 1, limit * farOver} {
		text := echo(size)
		got := testkit.Decode[shortened](t, text)
		if len(text) > limit || got.TotalBytes != size || len(got.Beginning) < limit/2 || !strings.Contains(got.Note, "To get the rest") {
			t.Errorf("%d bytes came back as %d: %.300s", size, len(text), text)
		}
	}
}

func TestOnlyAnUnusedRegistrationExpires(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, openphone.Provider(), testkit.Options{})
	used, unused := s.SignIn(t, "alice").Client, s.Register(t, testkit.PublicClient)
	store, err := storage.Open(t.Context(), storage.Options{DataDir: s.DataDir, MustExist: true})
	testkit.Check(t, err)
	defer store.Close()
	const week = 7 * 24 * time.Hour
	for _, c := range []struct {
		after  time.Duration
		client testkit.OAuthClient
		status int
	}{{week - time.Hour, unused, 200}, {week + time.Hour, unused, 400}, {520 * week, used, 200}} {
		testkit.Check(t, store.Sweep(t.Context(), time.Now().Add(c.after), 0))
		s.Do(t, testkit.Request{Path: strings.TrimPrefix(s.Flow(c.client).URL(), s.URL)}).Want(t, c.status)
	}
}
