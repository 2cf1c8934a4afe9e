package production

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

// traffic is clients that call a tool and refresh, over and over. Like real ones, they try again after
// a 503 or no answer. Any other failure would sign a real client out or reach its user, and fails the test.
type traffic struct {
	tokens  []testkit.Tokens
	rounds  []atomic.Int64
	retries atomic.Int64
	stopped atomic.Bool
	running sync.WaitGroup
}

func startTraffic(t *testing.T, d deployment, tokens ...testkit.Tokens) *traffic {
	load := &traffic{tokens: tokens, rounds: make([]atomic.Int64, len(tokens))}
	for i := range tokens {
		load.running.Go(func() {
			for !load.stopped.Load() {
				if err := load.round(d, i); err != nil {
					t.Error(err)
					load.stopped.Store(true)
				}
			}
		})
	}
	t.Cleanup(func() { load.stop() })
	load.flows(t)
	return load
}

func (load *traffic) round(d deployment, client int) error {
	tokens := &load.tokens[client]
	for _, step := range []struct {
		request testkit.Request
		want    string
	}{{testkit.CallTool(tokens.Access, whoAmI, ""), "user_"}, {tokens.RefreshRequest(), "access_token"}} {
		resp, err := d.Try(context.Background(), step.request)
		if err != nil || resp.Status == http.StatusServiceUnavailable {
			load.retries.Add(1)
			pause()
			return nil //nolint:nilerr // the next round tries again
		}
		if resp.Status != http.StatusOK || !strings.Contains(resp.Body, step.want) {
			return fmt.Errorf("%s answered %s", step.request.Path, resp)
		}
		if err := json.Unmarshal([]byte(resp.Body), tokens); err != nil {
			return err
		}
	}
	load.rounds[client].Add(1)
	return nil
}

// flows waits until every client has made a whole round, from now.
func (load *traffic) flows(t *testing.T) {
	t.Helper()
	for i := range load.rounds {
		target := load.rounds[i].Load() + 2
		waitUntil(t, "traffic flows", func() bool { return load.stopped.Load() || load.rounds[i].Load() >= target })
	}
}

// stop returns each client's latest tokens.
func (load *traffic) stop() []testkit.Tokens {
	load.stopped.Store(true)
	load.running.Wait()
	return load.tokens
}

// stopUninterrupted also fails the test if any request had to be repeated.
func (load *traffic) stopUninterrupted(t *testing.T) []testkit.Tokens {
	t.Helper()
	tokens := load.stop()
	if n := load.retries.Load(); n > 0 {
		t.Errorf("%d requests got 503 or no answer", n)
	}
	return tokens
}
