package mcp

import (
	"context"
	"net/http"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/app"
	"github.com/gatehouse/gatehouse/domain"
)

const (
	methodList = "tools/list"
	methodCall = "tools/call"
	// firstStatelessRevision is the revision from which a server must refuse the features that it does not declare.
	firstStatelessRevision = "2026-07-28"
)

// newSDKHandler returns one server for all callers. Tools are not registered with
// it, because the list depends on the caller: its middleware asks the use case instead.
func newSDKHandler(opts Options, tools *app.Tools) http.Handler {
	server := sdk.NewServer(
		&sdk.Implementation{Name: "gatehouse", Title: opts.Title, Version: opts.Version},
		&sdk.ServerOptions{Capabilities: &sdk.ServerCapabilities{Tools: &sdk.ToolCapabilities{}}},
	)
	server.AddReceivingMiddleware(func(next sdk.MethodHandler) sdk.MethodHandler {
		return func(ctx context.Context, method string, req sdk.Request) (sdk.Result, error) {
			switch method {
			case methodList:
				return listTools(ctx, tools)
			case methodCall:
				return callTool(ctx, tools, req.GetParams().(*sdk.CallToolParamsRaw))
			case "prompts/list", "prompts/get", "resources/list", "resources/templates/list", "resources/read":
				// Older clients ask for these lists whatever we declare, and are best served with empty ones.
				if req.GetExtra().Header.Get(versionHeader) >= firstStatelessRevision {
					return nil, &jsonrpc.Error{Code: jsonrpc.CodeMethodNotFound, Message: "This server has only tools."}
				}
			}
			return next(ctx, method, req)
		}
	})
	return sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return server }, &sdk.StreamableHTTPOptions{
		Stateless: true, JSONResponse: true, PropagateRequestCancellation: true,
		MaxRequestBodyBytes:        -1,   // the body has been read and measured
		DisableLocalhostProtection: true, // it breaks a proxy on the same machine; the router checks Host
	})
}

func listTools(ctx context.Context, tools *app.Tools) (sdk.Result, error) {
	listed, err := tools.List(ctx, visitOf(ctx).caller)
	if err != nil {
		return nil, protocolError(ctx, err)
	}
	result := &sdk.ListToolsResult{Cacheable: sdk.Cacheable{CacheScope: "private"}, Tools: make([]*sdk.Tool, len(listed))}
	for i, tool := range listed {
		result.Tools[i] = wireTool(tool)
	}
	return result, nil
}

func callTool(ctx context.Context, tools *app.Tools, params *sdk.CallToolParamsRaw) (sdk.Result, error) {
	growStack()
	result, err := tools.Call(ctx, visitOf(ctx).caller, params.Name, params.Arguments)
	if err != nil {
		return nil, protocolError(ctx, err)
	}
	return wireResult(result), nil
}

func protocolError(ctx context.Context, err error) error {
	failure, code := domain.Classify(err), int64(jsonrpc.CodeInternalError)
	switch failure.Kind {
	case domain.ErrNotFound:
		code = jsonrpc.CodeInvalidParams
	case domain.ErrInsufficientScope, domain.ErrCredentialDead:
		visitOf(ctx).refusal.Store(failure)
	}
	return &jsonrpc.Error{Code: code, Message: failure.Message}
}
