package web

import (
	"net/http"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// reportMCP returns a refusal, having recorded it if the request was meant for the MCP endpoint. The rest is
// scanners' noise. A client with the wrong URL gives itself away by posting a request that accepts events.
func (site Site) reportMCP(r *http.Request, refusal error) error {
	strayed := r.Method == http.MethodPost && strings.Contains(r.Header.Get("Accept"), "text/event-stream")
	if !strayed && !slices.Contains(domain.ResourcePaths(), r.URL.Path) {
		return refusal
	}
	return site.Guard.ReportRequest(domain.Caller{Peer: httpx.Peer(r)}, refusal)
}

// reportSignIn records and returns a failure that no use case has recorded with its sign-in.
func (site Site) reportSignIn(r *http.Request, signIn domain.SignIn, step domain.Step, failure error) error {
	return site.Guard.Report(signIn.Event(domain.EventAuthFailure, httpx.Peer(r)), step, failure)
}
