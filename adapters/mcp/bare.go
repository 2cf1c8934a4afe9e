package mcp

import (
	"encoding/json"
	"net/http"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// isBare recognises the form that scripts use with a session token: a method, and no JSON-RPC around it.
func isBare(body []byte) bool {
	var request envelope
	return json.Unmarshal(body, &request) == nil && request.Version == ""
}

// postBare frames the request, runs it like any other, and answers with the result alone.
func (h *Handler) postBare(w http.ResponseWriter, r *http.Request, caller domain.Caller, body []byte) error {
	var request, response envelope
	if json.Unmarshal(body, &request) != nil || request.Method != methodList && request.Method != methodCall {
		return domain.ErrInvalid.Withf("Without JSON-RPC framing, the method must be %s or %s.", methodList, methodCall)
	}
	framed, err := json.Marshal(envelope{Version: "2.0", ID: json.RawMessage("1"), Method: request.Method, Params: request.Params})
	if err != nil {
		return err
	}
	r.Header.Del(versionHeader)
	answer, err := h.dispatch(r, caller, framed)
	if err != nil {
		return err
	}
	switch err := json.Unmarshal(answer.body, &response); {
	case err != nil:
		return err
	case response.Error == nil:
		httpx.WriteJSON(w, http.StatusOK, response.Result)
		return nil
	case response.Error.Code == jsonrpc.CodeInternalError:
		return domain.ErrUnavailable.Withf("%s", response.Error.Message)
	}
	return domain.ErrInvalid.Withf("%s", response.Error.Message)
}
