package mcp

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"sync"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"
)

const (
	maxBatch                    = 100
	firstRevisionWithoutBatches = "2025-06-18"
)

// splitBatch returns nothing unless the body is a JSON array.
func splitBatch(body []byte) (batch []json.RawMessage) {
	if !bytes.HasPrefix(body, []byte("[")) || json.Unmarshal(body, &batch) != nil {
		return nil
	}
	return batch
}

// runBatch runs each message on its own, since the SDK would fail them all over one that it does not know.
func (h *Handler) runBatch(r *http.Request, batch []json.RawMessage) *reply {
	answers := make([]json.RawMessage, len(batch))
	var running sync.WaitGroup
	for i, message := range batch {
		running.Go(func() { answers[i] = h.runInBatch(r, message) })
	}
	running.Wait()
	if answers = slices.DeleteFunc(answers, func(answer json.RawMessage) bool { return len(answer) == 0 }); len(answers) == 0 {
		return accepted()
	}
	return jsonReply(http.StatusOK, answers)
}

// runInBatch refuses a batch inside the batch, whose messages were not counted, and a request for a stream.
func (h *Handler) runInBatch(r *http.Request, message json.RawMessage) json.RawMessage {
	if bytes.HasPrefix(message, []byte("{")) {
		if answer := h.run(r, message); answer.header.Get("Content-Type") != eventStream {
			return answer.body
		}
	}
	return errorReply(http.StatusBadRequest, envelopeOf(message).ID, jsonrpc.CodeInvalidRequest, "This cannot be part of a batch.").body
}
