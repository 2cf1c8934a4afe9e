package admin_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/admin"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// withoutStore serves the listener over a store that has gone away.
func withoutStore(t *testing.T, metrics *admin.Metrics) (*testkit.Server, *storage.Store) {
	t.Helper()
	store, err := storage.Open(t.Context(), storage.Options{DataDir: t.TempDir()})
	testkit.Check(t, err)
	testkit.Check(t, store.Close())
	server := httptest.NewServer(admin.NewHandler(admin.Options{Log: zap.NewNop()}, metrics, store))
	t.Cleanup(server.Close)
	return &testkit.Server{URL: server.URL, HTTP: server.Client()}, store
}

func toolCall(tool string) domain.Event {
	event := domain.NewEvent(domain.EventToolCall, domain.Peer{})
	event.Details = domain.EventDetails{Tool: tool, Outcome: "ok"}
	return event.Took(20 * time.Millisecond)
}

func TestAnOutageIsSaidPlainlyAndTheMetricsCountWhatItCost(t *testing.T) {
	s, store := withoutStore(t, admin.NewMetrics("test"))
	s.Do(t, testkit.Request{Path: "/"}).Want(t, http.StatusServiceUnavailable, "<h1>The figures cannot be read", "cannot use its store")
	s.Do(t, testkit.Request{Path: "/api/debug/auth"}).Want(t, http.StatusServiceUnavailable, `"code":"unavailable"`)

	for dropped := uint64(0); dropped < 7; dropped, _ = store.UnstoredEvents() {
		store.Record(toolCall("sample"))
	}
	scrape := s.Do(t, testkit.Request{Path: "/metrics"}).Want(t, http.StatusOK,
		"gatehouse_store_up 0\n", `gatehouse_audit_events_dropped_total{reason="backlog"} 7`+"\n")
	if strings.Contains(scrape.Body, "gatehouse_active_tokens") {
		t.Error("an unknown count is given as a number")
	}
}

func TestToolLabelsAreBoundedAndLoseNoCall(t *testing.T) {
	metrics := admin.NewMetrics("test")
	var callers sync.WaitGroup
	for caller := range 4 {
		callers.Go(func() {
			for i := range 250 {
				metrics.Observe(toolCall(fmt.Sprintf(`tool "%d" \%d`, caller, i)))
			}
		})
	}
	callers.Wait()
	s, _ := withoutStore(t, metrics)
	scrape := s.Do(t, testkit.Request{Path: "/metrics"}).Want(t, http.StatusOK,
		`gatehouse_tool_calls_total{outcome="ok",tool="(other)"} 800`+"\n",
		`gatehouse_tool_call_duration_seconds_bucket{tool="(other)",le="0.005"} 0`+"\n",
		`gatehouse_tool_call_duration_seconds_bucket{tool="(other)",le="0.025"} 800`+"\n")
	if series := strings.Count(scrape.Body, "\ngatehouse_tool_calls_total{"); series != 201 {
		t.Errorf("there are %d series", series)
	}
}

func TestCountingAToolCallAllocatesNothing(t *testing.T) {
	metrics, event := admin.NewMetrics("test"), toolCall("sample")
	if allocations := testing.AllocsPerRun(100, func() { metrics.Observe(event) }); allocations != 0 {
		t.Errorf("it allocates %v times", allocations)
	}
}

func BenchmarkObserve(b *testing.B) {
	metrics, event := admin.NewMetrics("test"), toolCall("sample_task_get")
	for b.Loop() {
		metrics.Observe(event)
	}
}
