// Package gateway is a toolset that forwards to an existing MCP server over streamable HTTP.
// The server learns who is calling from a signed assertion, and never sees a token or a credential.
package gateway

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/go-jose/go-jose/v4"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Options say which server to forward to, and in whose name. Set every field.
type Options struct {
	// URL is the server's endpoint as [ParseURL] returns it, and the assertions' audience.
	URL string
	// Issuer is the deployment's public URL.
	Issuer domain.Origin
	// Secret is the signing key. It must be random, and the same on every replica.
	Secret [32]byte
	// Version is Gatehouse's own, which the server is told.
	Version string
	Log     *zap.Logger
}

// Toolset is the server's tools.
type Toolset struct {
	pool *pool
	keys jose.JSONWebKeySet
	http *http.Client
}

var _ ports.MCPToolset = (*Toolset)(nil)

// New does not call the server, which may well start later.
func New(opts Options) (*Toolset, error) {
	signer, err := newSigner(opts.Issuer.String(), opts.URL, opts.Secret)
	if err != nil {
		return nil, err
	}
	client := upstream.NewHTTPClient()
	return &Toolset{
		pool: newPool(&server{url: opts.URL, client: newClient(opts.Version), signer: signer, http: client.Transport, log: opts.Log}, maxSessions),
		keys: jose.JSONWebKeySet{Keys: []jose.JSONWebKey{signer.public}},
		http: client,
	}, nil
}

// ServeKeys answers with the JSON Web Key Set that verifies the assertions.
func (t *Toolset) ServeKeys(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Cache-Control", "public, max-age=3600")
	httpx.WriteJSON(w, http.StatusOK, t.keys)
}

// Close ends every session. No call may follow it.
func (t *Toolset) Close() {
	t.pool.close()
	t.http.CloseIdleConnections()
}

// Tools lists what the server offers the caller.
func (t *Toolset) Tools(ctx context.Context, caller domain.Caller) ([]domain.Tool, error) {
	_, tools, err := t.open(ctx, caller)
	return tools, err
}

// open returns the caller's session and its tools, starting afresh once if the server has restarted.
func (t *Toolset) open(ctx context.Context, caller domain.Caller) (*session, []domain.Tool, error) {
	ctx, cancel := context.WithTimeout(ctx, listTimeout)
	defer cancel()
	for last := false; ; last = true {
		s := t.pool.get(principalOf(caller))
		tools, err := s.list(ctx)
		if err == nil {
			return s, tools, nil
		}
		if spoilsSession(ctx, err) {
			t.pool.drop(s)
		}
		if last || ctx.Err() != nil {
			return nil, nil, explain(ctx, err, false)
		}
	}
}

// Call forwards a call. It tries a second time if the tool only reads, or if the server did not act on the first.
func (t *Toolset) Call(ctx context.Context, caller domain.Caller, name string, arguments json.RawMessage) (domain.ToolResult, error) {
	arguments, err := asObject(arguments)
	if err != nil {
		return domain.ToolResult{}, err
	}
	for last := false; ; last = true {
		s, tools, err := t.open(ctx, caller)
		if err != nil {
			return domain.ToolResult{}, err
		}
		writes, err := permit(caller, tools, name)
		if err != nil {
			return domain.ToolResult{}, err
		}
		result, seen, err := s.call(ctx, name, arguments)
		if err == nil {
			return result, nil
		}
		if spoilsSession(ctx, err) {
			t.pool.drop(s)
		}
		if refused, ok := errors.AsType[*refusal](err); ok && refused.concernsRequest() {
			return errorResult(refused.reason), nil
		}
		failure := explain(ctx, err, writes && seen)
		if last || failure.Kind != domain.ErrUnavailable {
			return domain.ToolResult{}, failure
		}
	}
}

// permit repeats the use case's checks, because a server that has restarted may have changed its tools since.
func permit(caller domain.Caller, tools []domain.Tool, name string) (writes bool, _ error) {
	i := slices.IndexFunc(tools, func(tool domain.Tool) bool { return tool.Name == name })
	if i < 0 {
		return false, domain.ErrNotFound.Withf("%s has no tool named %q.", serverName, domain.OneLine(name, 128))
	}
	if writes = !tools[i].Hints.ReadOnly; writes && !caller.Scope.CanWrite() {
		return writes, domain.ErrInsufficientScope.Withf("%s now makes changes, and this connection is read-only.", name)
	}
	return writes, nil
}

func asObject(arguments json.RawMessage) (json.RawMessage, error) {
	arguments = unlessNull(bytes.TrimSpace(arguments))
	if arguments == nil {
		return json.RawMessage("{}"), nil
	}
	if arguments[0] != '{' || !json.Valid(arguments) {
		return nil, domain.ErrInvalid.Withf("The arguments must be a JSON object.")
	}
	return arguments, nil
}
