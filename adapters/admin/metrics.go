package admin

import (
	"cmp"
	"net/http"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	outcomeOK = "ok"
	// A caller can name any tool, so only this many names become labels. The rest are otherTool.
	maxToolLabels = 200
	otherTool     = "(other)"
)

// Metrics counts one process's audit events. No label holds a user, a client or an address.
type Metrics struct {
	registry     *prometheus.Registry
	events       *prometheus.CounterVec
	tokenWait    prometheus.Histogram
	toolCalls    *prometheus.CounterVec
	toolDuration *prometheus.HistogramVec

	mu    sync.RWMutex
	tools map[string]bool
}

// NewMetrics returns metrics for the program of the given version.
func NewMetrics(version string) *Metrics {
	registry := prometheus.NewRegistry()
	add := promauto.With(registry)
	add.NewGauge(prometheus.GaugeOpts{
		Name: "gatehouse_build_info", Help: "The running version.", ConstLabels: prometheus.Labels{"version": version},
	}).Set(1)
	m := &Metrics{
		registry: registry, tools: map[string]bool{},
		events: add.NewCounterVec(prometheus.CounterOpts{
			Name: "gatehouse_events_total", Help: "Audit events other than tool calls. A failure has the step at which it happened.",
		}, []string{"type", "step", "outcome"}),
		tokenWait: add.NewHistogram(prometheus.HistogramOpts{
			Name: "gatehouse_time_to_token_seconds", Help: "Time from the start of a sign-in to its first token.",
			Buckets: []float64{1, 2, 5, 10, 20, 30, 60, 120, 300, 600},
		}),
		toolCalls: add.NewCounterVec(prometheus.CounterOpts{
			Name: "gatehouse_tool_calls_total", Help: "Tool calls.",
		}, []string{"tool", "outcome"}),
		toolDuration: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "gatehouse_tool_call_duration_seconds", Help: "Time that tool calls took.",
			Buckets: []float64{.005, .025, .1, .25, .5, 1, 2.5, 5, 10, 30, 60},
		}, []string{"tool"}),
	}
	// Prometheus sees no increase in a series that is born at 1, so those that are worth an alert start at 0.
	for _, kind := range []domain.EventType{domain.EventTokenIssued, domain.EventTokenRefreshed} {
		m.events.WithLabelValues(string(kind), "", outcomeOK)
	}
	for _, step := range []domain.Step{domain.StepToken, domain.StepRefresh} {
		m.events.WithLabelValues(string(domain.EventTokenReused), string(step), string(domain.ErrUnauthenticated))
	}
	return m
}

// Observe counts an event. It allocates nothing once the event's series exists.
func (m *Metrics) Observe(event domain.Event) {
	details := &event.Details
	outcome, seconds := cmp.Or(details.Outcome, outcomeOK), details.DurationMS/1000
	switch event.Type {
	case domain.EventToolCall:
		tool := m.toolLabel(details.Tool, domain.Kind(outcome))
		m.toolCalls.WithLabelValues(tool, outcome).Inc()
		m.toolDuration.WithLabelValues(tool).Observe(seconds)
		return
	case domain.EventTokenIssued:
		m.tokenWait.Observe(seconds)
	}
	m.events.WithLabelValues(string(event.Type), string(details.Step), outcome).Inc()
}

// toolLabel admits a new name unless the call ended in "not found", as a call to a made-up tool does.
func (m *Metrics) toolLabel(name string, outcome domain.Kind) string {
	m.mu.RLock()
	known := m.tools[name]
	m.mu.RUnlock()
	if known {
		return name
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if outcome == domain.ErrNotFound || len(m.tools) >= maxToolLabels {
		return otherTool
	}
	m.tools[name] = true
	return name
}

func (m *Metrics) handler(activity ports.ActivityLog) http.Handler {
	scraped := prometheus.NewRegistry()
	scraped.MustRegister(storeCollector{activity}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(prometheus.Gatherers{m.registry, scraped}, promhttp.HandlerOpts{})
}
