package gateway

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"time"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
)

const streamGrace = time.Second

// exchange records what became of one request. It travels in the request's context.
type exchange struct {
	method string
	// attempted means that the SDK tried to send it, and connected that the server may have seen it.
	attempted, connected atomic.Bool
	inSession            atomic.Bool
	// response is the answer as the server wrote it. The SDK's own reading
	// reorders schemas, rounds large numbers and refuses content that it does not know.
	response atomic.Pointer[jsonrpc.Response]
}

type exchangeKey struct{}

func (e *exchange) watch(ctx context.Context) context.Context {
	return httptrace.WithClientTrace(context.WithValue(ctx, exchangeKey{}, e), &httptrace.ClientTrace{
		GotConn: func(httptrace.GotConnInfo) { e.connected.Store(true) },
	})
}

// exchangeIn returns the exchange that watches ctx, or one that nobody reads.
func exchangeIn(ctx context.Context) *exchange {
	if e, ok := ctx.Value(exchangeKey{}).(*exchange); ok {
		return e
	}
	return &exchange{}
}

// lingering returns a context that ends with ctx, or a little later once the response is in. An
// event stream ends just after its response, and cutting it short would cost the connection.
func (e *exchange) lingering(ctx context.Context) context.Context {
	if ctx.Err() != nil {
		return ctx
	}
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, func() {
		if e.response.Load() == nil {
			cancel()
		} else {
			time.AfterFunc(streamGrace, cancel)
		}
	})
	return longer
}

// outcome returns the server's result, or else why there is none. err is what the SDK made of the request.
func (e *exchange) outcome(ctx context.Context, err error) (json.RawMessage, error) {
	switch response := e.response.Load(); {
	case response == nil && !e.attempted.Load() && ctx.Err() == nil:
		return nil, errors.Join(errSessionLost, err)
	case response == nil:
		return nil, cmp.Or(err, errGarbled)
	case response.Error == nil:
		return response.Result, nil
	default:
		// The SDK reports a broken stream as a response too, with an error of another type.
		if reason, ok := errors.AsType[*jsonrpc.Error](response.Error); ok {
			return nil, &refusal{status: http.StatusOK, inSession: e.inSession.Load(), reason: reason}
		}
		return nil, response.Error
	}
}
