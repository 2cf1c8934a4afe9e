package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	sdk "github.com/modelcontextprotocol/go-sdk/mcp"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	// listTimeout is short, because the provider's own tools are listed in the same answer.
	listTimeout = 10 * time.Second
	// listLifetime is how long a list is reused. Each call needs one, to learn whether its tool writes.
	listLifetime = 5 * time.Second
	maxListPages = 100
)

// server is the MCP server, as every session reaches it.
type server struct {
	url    string
	client *sdk.Client
	signer *signer
	http   http.RoundTripper
	log    *zap.Logger
}

func newClient(version string) *sdk.Client {
	client := sdk.NewClient(&sdk.Implementation{Name: "gatehouse", Version: version}, &sdk.ClientOptions{Capabilities: &sdk.ClientCapabilities{}})
	// A list from the SDK's cache would leave no response to read.
	client.AddSendingMiddleware(func(next sdk.MethodHandler) sdk.MethodHandler {
		return func(ctx context.Context, method string, req sdk.Request) (sdk.Result, error) {
			result, err := next(ctx, method, req)
			if listed, ok := result.(*sdk.ListToolsResult); ok && listed != nil {
				listed.TTLMs = 0
			}
			return result, err
		}
	})
	return client
}

// connect also tries the URL with a trailing slash, on which some servers insist.
func (s *server) connect(ctx context.Context, who principal) (connected *sdk.ClientSession, err error) {
	for _, endpoint := range []string{s.url, s.url + "/"} {
		l := &line{endpoint: endpoint, who: who, signer: s.signer, http: s.http, handshake: exchange{method: "initialize"}}
		connected, err = s.client.Connect(l.handshake.watch(ctx), l, nil)
		if refused, ok := errors.AsType[*refusal](err); !ok || !refused.wrongPath() {
			break
		}
	}
	return connected, err
}

// session is one principal's connection to the server, made on first use.
type session struct {
	server *server
	who    principal
	// turn guards the fields below. It is a channel so that a wait can end with its context.
	turn     chan struct{}
	ended    bool
	client   *sdk.ClientSession
	tools    []domain.Tool
	listedAt time.Time
}

// list returns the tools. Once it has succeeded, the session can call them.
func (s *session) list(ctx context.Context) (_ []domain.Tool, err error) {
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if s.ended {
		return nil, errSessionLost
	}
	if s.client == nil {
		if s.client, err = s.server.connect(ctx, s.who); err != nil {
			return nil, err
		}
	}
	if time.Since(s.listedAt) > listLifetime {
		if s.tools, err = s.fetchTools(ctx); err != nil {
			return nil, err
		}
		s.listedAt = time.Now()
	}
	return s.tools, nil
}

func (s *session) fetchTools(ctx context.Context) (tools []domain.Tool, _ error) {
	var cursor string
	for range maxListPages {
		e := &exchange{method: "tools/list"}
		_, err := s.client.ListTools(e.watch(ctx), &sdk.ListToolsParams{Cursor: cursor})
		result, err := e.outcome(ctx, err)
		if err != nil {
			return nil, err
		}
		var page wirePage
		if json.Unmarshal(result, &page) != nil {
			return nil, errGarbled
		}
		for _, encoded := range page.Tools {
			if tool, err := readTool(encoded); err != nil {
				s.server.log.Warn("a tool behind the gateway is malformed, and is left out", zap.String("tool", domain.OneLine(tool.Name, 128)), zap.Error(err))
			} else {
				tools = append(tools, tool)
			}
		}
		if cursor = page.NextCursor; cursor == "" {
			return tools, nil
		}
	}
	return nil, fmt.Errorf("the list of tools has more than %d pages", maxListPages)
}

// call runs a tool. seen is false when the server cannot have had the request.
func (s *session) call(ctx context.Context, name string, arguments json.RawMessage) (_ domain.ToolResult, seen bool, _ error) {
	e := &exchange{method: "tools/call"}
	_, err := s.client.CallTool(e.watch(ctx), &sdk.CallToolParams{Name: name, Arguments: arguments})
	encoded, err := e.outcome(ctx, err)
	if err != nil {
		return domain.ToolResult{}, e.connected.Load(), err
	}
	result, err := readResult(encoded)
	return result, true, err
}

// end waits for the calls under way, and then tells the server.
func (s *session) end() {
	s.turn <- struct{}{}
	s.ended = true
	<-s.turn
	if s.client != nil {
		_ = s.client.Close() // a server that is not told lets the session expire
	}
}
