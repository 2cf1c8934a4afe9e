package gateway

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

// serverName stands for the server in messages. Its address is for the operator alone.
const serverName = "The MCP server behind Gatehouse"

var (
	// errSessionLost means that a request was not sent, and that a new session may fare better.
	errSessionLost = errors.New("the session has ended")
	errGarbled     = errors.New("the answer is not what MCP prescribes")
)

// refusal is an HTTP status outside 2xx, or a JSON-RPC error.
type refusal struct {
	status    int
	inSession bool
	// reason is the JSON-RPC error in the body, if it had one.
	reason *jsonrpc.Error
}

func (r *refusal) Error() string { return fmt.Sprintf("%d %s", r.status, http.StatusText(r.status)) }

// misaddressed covers a lost session, for which MCP prescribes 404 and many servers answer 400.
func (r *refusal) misaddressed() bool {
	return r.status == http.StatusBadRequest || r.status == http.StatusNotFound
}

// concernsRequest reports an error about the request itself, which newer revisions send with 400 or 404.
func (r *refusal) concernsRequest() bool {
	if r.reason == nil || r.reason.Code == sdk.CodeUnsupportedProtocolVersion {
		return false
	}
	return r.status == http.StatusOK || r.misaddressed() && !r.inSession
}

// wrongPath reports a status that the same URL with a trailing slash may not get.
func (r *refusal) wrongPath() bool { return r.status/100 == 3 || r.status == http.StatusNotFound }

// explain never says that a credential is dead: this server has no say in the person's sign-in.
func (r *refusal) explain() *domain.Error {
	kind, advice := domain.ErrUnavailable, "Try again later."
	switch {
	case r.status == http.StatusOK:
		return kind.Withf("%s answered with the error %q.", serverName, domain.OneLine(r.reason.Message, 300))
	case r.status == http.StatusUnauthorized:
		advice = "It does not accept Gatehouse's assertion; the operator should check the issuer, audience and keys that it expects."
	case r.status == http.StatusForbidden:
		kind, advice = domain.ErrDenied, "It does not allow this."
	case r.status == http.StatusTooManyRequests:
		kind = domain.ErrRateLimited
	case r.status == http.StatusRequestEntityTooLarge:
		kind, advice = domain.ErrInvalid, "Send less."
	case r.status < http.StatusInternalServerError:
		advice = "The operator should check that --gateway-url is its streamable HTTP endpoint."
	}
	if r.reason != nil {
		advice = fmt.Sprintf("It said %q. %s", domain.OneLine(r.reason.Message, 300), advice)
	}
	return kind.Withf("%s answered %s. %s", serverName, r, advice)
}

// spoilsSession says whether to start afresh after a failure. A session is kept through an outage, since the server
// may still have it afterwards. A server that keeps none loses nothing, and may have changed since the handshake.
func spoilsSession(ctx context.Context, err error) bool {
	if refused, ok := errors.AsType[*refusal](err); ok {
		return !refused.inSession || refused.misaddressed()
	}
	_, unreachable := errors.AsType[*url.Error](err)
	return !unreachable && ctx.Err() == nil
}

// explain words a failure for the model. unsure means that a change may have been made unless the server says otherwise.
func explain(ctx context.Context, err error, unsure bool) *domain.Error {
	var failure *domain.Error
	if refused, ok := errors.AsType[*refusal](err); ok {
		failure, unsure = refused.explain(), unsure && refused.status >= http.StatusInternalServerError
	} else if ctx.Err() != nil {
		failure = upstream.Unreachable(serverName, ctx.Err())
	} else if _, ok := errors.AsType[*url.Error](err); ok {
		failure = upstream.Unreachable(serverName, err)
	} else {
		failure = domain.ErrUnavailable.Withf("%s gave no usable answer: it broke off, sent more than 16 MiB, or does not speak MCP.", serverName).Because(err)
	}
	if unsure {
		return domain.ErrOutcomeUnknown.Withf("%s The outcome is unknown: the change may have been made. Check before trying again.", failure.Message).Because(failure.Cause)
	}
	return failure
}
