package gateway

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/domain"
)

// inMemory reaches a handler without a socket, so that a test can run on a made-up clock.
type inMemory struct{ http.Handler }

func (m inMemory) RoundTrip(req *http.Request) (*http.Response, error) {
	recorder := httptest.NewRecorder()
	ctx, cancel := context.WithCancel(req.Context())
	defer cancel()
	if m.ServeHTTP(recorder, req.WithContext(ctx)); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return recorder.Result(), nil
}

func toolsetOver(t *testing.T, handler http.Handler, sessions int) *Toolset {
	t.Helper()
	signer, err := newSigner("issuer", "audience", [32]byte{1})
	if err != nil {
		t.Fatal(err)
	}
	pool := newPool(&server{url: "http://localhost/mcp", client: newClient("test"), signer: signer, http: inMemory{handler}, log: zap.NewNop()}, sessions)
	t.Cleanup(pool.close)
	return &Toolset{pool: pool}
}

func serve(stateless bool) (*sdk.Server, http.Handler) {
	server := sdk.NewServer(&sdk.Implementation{Name: "backend"}, nil)
	return server, sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return server }, &sdk.StreamableHTTPOptions{Stateless: stateless})
}

func countTools(t *testing.T, tools *Toolset, subject string) int {
	t.Helper()
	listed, err := tools.Tools(t.Context(), domain.Caller{Identity: domain.Identity{Subject: subject}})
	if err != nil {
		t.Fatal(err)
	}
	return len(listed)
}

func TestANewToolAppearsOnceTheListIsOld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, handler := serve(true)
		tools := toolsetOver(t, handler, 1)
		countTools(t, tools, "alice")
		sdk.AddTool(server, &sdk.Tool{Name: "new"}, func(context.Context, *sdk.CallToolRequest, struct{}) (*sdk.CallToolResult, struct{}, error) {
			return nil, struct{}{}, nil
		})
		soon := countTools(t, tools, "alice")
		time.Sleep(listLifetime + time.Second)
		if later := countTools(t, tools, "alice"); soon != 0 || later != 1 {
			t.Errorf("there were %d tools at once, and %d later", soon, later)
		}
	})
}

func TestSessionsEndWhenIdleOrTooMany(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, handler := serve(false)
		tools := toolsetOver(t, handler, 2)
		wantOpen := func(want int) {
			t.Helper()
			synctest.Wait()
			got := 0
			for session := range server.Sessions() {
				if session.InitializeParams() != nil {
					got++
				}
			}
			if got != want {
				t.Errorf("%d sessions are open; want %d", got, want)
			}
		}
		for _, subject := range []string{"alice", "bob", "carol"} {
			countTools(t, tools, subject)
		}
		wantOpen(2)
		for _, left := range []int{2, 1, 1} {
			time.Sleep(maxIdle * 2 / 3)
			countTools(t, tools, "carol")
			wantOpen(left)
		}
	})
}

func TestASilentServerHoldsUpTheListOnlyBriefly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tools := toolsetOver(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }), 1)
		started := time.Now()
		if _, err := tools.Tools(t.Context(), domain.Caller{}); !errors.Is(err, domain.ErrTimeout) || time.Since(started) != listTimeout {
			t.Errorf("got %v after %s", err, time.Since(started))
		}
	})
}

func TestAnAnsweredStreamMayEndByItself(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var waiting, answered exchange
		answered.response.Store(&jsonrpc.Response{})
		ctx, cancel := context.WithCancel(t.Context())
		abandoned, ending := waiting.lingering(ctx), answered.lingering(ctx)
		cancel()
		if synctest.Wait(); abandoned.Err() == nil || ending.Err() != nil {
			t.Errorf("the abandoned request has %v, and the answered one %v", abandoned.Err(), ending.Err())
		}
		<-ending.Done()
	})
}
