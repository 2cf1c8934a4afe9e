package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
)

// inspectorOrigin is where MCP Inspector runs, the best known client in a web page.
const inspectorOrigin = "http://localhost:6274"

// crossing is a request that a client in a web page makes.
type crossing struct {
	method, location string
	// preflight lists the headers for which the browser first asks permission. Without any, it does not ask.
	preflight []string
	// reads is a response header that the page needs.
	reads string
}

func (c *checker) checkCORS(ctx context.Context) finding {
	method := http.MethodPost
	if c.legacySSE {
		method = http.MethodGet
	}
	crossings := []crossing{
		{method: method, location: c.endpoint.String(), preflight: []string{"authorization", "content-type", "mcp-protocol-version"}},
		{method: method, location: c.endpoint.String(), reads: "WWW-Authenticate"},
		{method: http.MethodGet, location: c.resource.location},
		{method: http.MethodGet, location: c.issuer.location},
		{method: http.MethodPost, location: c.issuer.content.TokenEndpoint, preflight: []string{"content-type"}},
	}
	if location := c.issuer.content.RegistrationEndpoint; location != "" {
		crossings = append(crossings, crossing{method: http.MethodPost, location: location, preflight: []string{"content-type"}})
	}
	origin := cmp.Or(c.Origin, inspectorOrigin)
	var problems []string
	for _, request := range crossings {
		if err := c.cross(ctx, origin, request); err != nil {
			problems = append(problems, fmt.Sprintf("%s %s: %v", request.method, request.location, err))
		}
	}
	if problems == nil {
		return pass("a client in a web page at %s can connect", origin)
	}
	judge := warn
	if c.Origin != "" {
		judge = fail
	}
	return judge("a client in a web page at %s cannot connect; other clients do not need CORS", origin).with(problems...).
		fix("allow the origin and those headers, answer OPTIONS before authentication, and expose WWW-Authenticate")
}

// cross judges an answer by a browser's rules.
func (c *checker) cross(ctx context.Context, origin string, request crossing) error {
	method, header := request.method, http.Header{"Origin": {origin}}
	if request.preflight != nil {
		method = http.MethodOptions
		header.Set("Access-Control-Request-Method", request.method)
		header.Set("Access-Control-Request-Headers", strings.Join(request.preflight, ","))
	}
	answer, err := c.send(ctx, method, request.location, header, "")
	if err != nil {
		return err
	}
	if request.preflight != nil && !answer.succeeded() {
		return fmt.Errorf("its preflight got %s", answer)
	}
	if allowed := answer.header.Get("Access-Control-Allow-Origin"); allowed != "*" && allowed != origin {
		return errors.New("Access-Control-Allow-Origin does not allow the origin")
	}
	for _, name := range request.preflight {
		if !lists(answer.header, "Access-Control-Allow-Headers", name) {
			return fmt.Errorf("Access-Control-Allow-Headers does not name %s", name)
		}
	}
	if request.reads != "" && !lists(answer.header, "Access-Control-Expose-Headers", request.reads) {
		return fmt.Errorf("Access-Control-Expose-Headers does not name %s", request.reads)
	}
	return nil
}

// lists follows the Fetch standard, in which a wildcard stands for any header but Authorization.
func lists(header http.Header, list, name string) bool {
	for item := range strings.FieldsSeq(strings.ReplaceAll(strings.Join(header.Values(list), ","), ",", " ")) {
		if strings.EqualFold(item, name) || item == "*" && name != "authorization" {
			return true
		}
	}
	return false
}
