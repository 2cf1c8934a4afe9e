// Package admin is the operator's listener: a dashboard, its figures as JSON, and Prometheus metrics. It changes nothing.
package admin

import (
	"net/http"

	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/internal/assets"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Options describe the deployment, and say who may look.
type Options struct {
	// Token must come with every request. Without one, the handler is safe on a loopback address only.
	Token domain.Secret
	// Origin and Provider tell one deployment's dashboard from another's.
	Origin   domain.Origin
	Provider string
	Log      *zap.Logger
}

// NewHandler returns the handler of the admin listener.
func NewHandler(opts Options, metrics *Metrics, activity ports.ActivityLog) http.Handler {
	board := newDashboard(opts, activity)
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", board.servePage)
	routes.HandleFunc("GET /api/debug/auth", board.serveJSON)
	routes.Handle("GET /metrics", metrics.handler(activity))
	routes.Handle("GET /dashboard.css", http.FileServerFS(files))
	routes.HandleFunc("GET "+assets.Prefix+"{file}", assets.Serve)
	return guard(opts.Token, routes)
}
