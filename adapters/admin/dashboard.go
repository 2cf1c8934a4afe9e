package admin

import (
	"bytes"
	"context"
	"embed"
	"html/template"
	"net/http"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/semaphore"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const reportTimeout = 30 * time.Second

//go:embed dashboard.html dashboard.css
var files embed.FS

// dashboard serves the report, as a page or as JSON.
type dashboard struct {
	opts     Options
	activity ports.ActivityLog
	page     *template.Template
	// reading admits one report at a time, so that onlookers cannot take all of the store's connections.
	reading *semaphore.Weighted
}

func newDashboard(opts Options, activity ports.ActivityLog) *dashboard {
	page := template.Must(template.New("dashboard.html").Funcs(wording).ParseFS(files, "dashboard.html"))
	return &dashboard{opts: opts, activity: activity, page: page, reading: semaphore.NewWeighted(1)}
}

func (d *dashboard) read(ctx context.Context) (report, error) {
	ctx, cancel := context.WithTimeout(ctx, reportTimeout)
	defer cancel()
	if err := d.reading.Acquire(ctx, 1); err != nil {
		return report{}, domain.ErrTimeout.Withf("The store is slow to answer. Try again shortly.")
	}
	defer d.reading.Release(1)
	figures, err := readReport(ctx, d.activity, time.Now())
	if err != nil && ctx.Err() != context.Canceled {
		d.opts.Log.Warn("the dashboard cannot read the store", zap.Error(err))
	}
	return figures, err
}

func (d *dashboard) serveJSON(w http.ResponseWriter, r *http.Request) {
	figures, err := d.read(r.Context())
	if err != nil {
		httpx.Fail(w, err)
		return
	}
	httpx.WriteJSON(w, http.StatusOK, figures)
}

// view is what the page shows: a report, or the problem that prevented one.
type view struct {
	report
	Host, Provider, Problem string
}

func (d *dashboard) servePage(w http.ResponseWriter, r *http.Request) {
	figures, err := d.read(r.Context())
	status, v := http.StatusOK, view{report: figures, Host: d.opts.Origin.Hostname(), Provider: d.opts.Provider}
	if err != nil {
		status, v.Problem = httpx.Status(w, err), domain.Classify(err).Message
	}
	var html bytes.Buffer
	if err := d.page.Execute(&html, v); err != nil {
		d.opts.Log.Error("cannot render the dashboard", zap.Error(err))
		httpx.Fail(w, err)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = html.WriteTo(w) // the client has gone
}
