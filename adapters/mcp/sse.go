package mcp

import (
	"net/http"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// The transport of revision 2024-11-05: a GET opens an event stream and names a URL, and the
// answer to each message posted there arrives on the stream. Every POST is authenticated like any other.
const (
	streamPath  = "/sse"
	streamParam = "sessionid"

	streamCheckEvery = 500 * time.Millisecond
	keepAliveEvery   = 15 * time.Second
	writeTimeout     = 30 * time.Second
)

func (h *Handler) stream(w http.ResponseWriter, r *http.Request, caller domain.Caller, token domain.Secret) error {
	if err := h.spend(w, r, caller, 1); err != nil {
		return err
	}
	s, err := h.streams.open(caller)
	if err != nil {
		return err
	}
	defer h.streams.close(s)
	w.Header().Set("Content-Type", eventStream)
	w.Header().Set("X-Accel-Buffering", "no")
	check, keepAlive := time.NewTicker(streamCheckEvery), time.NewTicker(keepAliveEvery)
	defer check.Stop()
	defer keepAlive.Stop()
	for open := send(w, event("endpoint", []byte(streamPath+"?"+streamParam+"="+s.id))); open; {
		select {
		case events := <-s.outbox:
			open = send(w, events)
		case <-keepAlive.C:
			open = send(w, []byte(": keep-alive\n\n"))
		case <-check.C:
			drained := h.streams.closing.Load() && s.pending.Load() == 0
			open = !drained && !h.access.Ended(r.Context(), caller, token)
		case <-r.Context().Done():
			open = false
		}
	}
	return nil
}

// send reports whether the client took the events in time.
func send(w http.ResponseWriter, events []byte) bool {
	control := http.NewResponseController(w)
	if control.SetWriteDeadline(time.Now().Add(writeTimeout)) != nil {
		return false
	}
	_, err := w.Write(events)
	return err == nil && control.Flush() == nil
}

// postToStream answers the POST only once the message has run, so that a 401 or a 403 can still be its status.
func (h *Handler) postToStream(w http.ResponseWriter, r *http.Request, caller domain.Caller, body []byte) error {
	errClosed := domain.ErrNotFound.Withf("That event stream is not open here. Open another with GET %s; behind a load balancer, it needs sticky routing.", streamPath)
	s, ok := h.streams.find(r.URL.Query().Get(streamParam), caller)
	if !ok {
		return h.guard.ReportRequest(caller, errClosed)
	}
	s.pending.Add(1)
	defer s.pending.Add(-1)
	answer, err := h.dispatch(r, caller, body)
	if err != nil {
		return err
	}
	// A client gives the stream up when a POST fails, so even the refusal of a call travels as an event.
	if answer.status == http.StatusOK || answer.answersACall() {
		select {
		case s.outbox <- answer.events():
			answer = accepted()
		case <-s.closed:
			return errClosed
		}
	}
	answer.write(w, false)
	return nil
}
