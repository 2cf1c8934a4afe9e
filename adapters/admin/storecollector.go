package admin

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gatehouse/gatehouse/ports"
)

// censusTimeout keeps a scrape well inside Prometheus's 10 s when the store is down.
const censusTimeout = 3 * time.Second

var (
	unstoredEvents = prometheus.NewDesc("gatehouse_audit_events_dropped_total",
		"Audit events not stored, because the store fell behind (backlog) or refusals came in a flood (flood).", []string{"reason"}, nil)
	storeUp           = prometheus.NewDesc("gatehouse_store_up", "Whether the store answered this scrape.", nil, nil)
	activeTokens      = prometheus.NewDesc("gatehouse_active_tokens", "Unexpired access and session tokens, on all replicas.", nil, nil)
	activeConnections = prometheus.NewDesc("gatehouse_active_connections", "Live grants, on all replicas.", nil, nil)
	activeUsers       = prometheus.NewDesc("gatehouse_active_users", "People with a live grant, on all replicas.", nil, nil)
)

// storeCollector asks the store at each scrape. When it gets no answer, the other metrics are still served.
type storeCollector struct{ activity ports.ActivityLog }

func (storeCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{unstoredEvents, storeUp, activeTokens, activeConnections, activeUsers} {
		out <- desc
	}
}

func (c storeCollector) Collect(out chan<- prometheus.Metric) {
	dropped, thinned := c.activity.UnstoredEvents()
	out <- prometheus.MustNewConstMetric(unstoredEvents, prometheus.CounterValue, float64(dropped), "backlog")
	out <- prometheus.MustNewConstMetric(unstoredEvents, prometheus.CounterValue, float64(thinned), "flood")

	gauge := func(desc *prometheus.Desc, value int) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value))
	}
	ctx, cancel := context.WithTimeout(context.Background(), censusTimeout)
	defer cancel()
	census, err := c.activity.Census(ctx, time.Now())
	if err != nil {
		gauge(storeUp, 0)
		return
	}
	gauge(storeUp, 1)
	gauge(activeTokens, census.AccessTokens)
	gauge(activeConnections, census.Connections)
	gauge(activeUsers, census.Users)
}
