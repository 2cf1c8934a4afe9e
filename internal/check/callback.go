package check

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const signInTime = 5 * time.Minute

// callback is the loopback page to which the browser returns.
type callback struct {
	uri     string
	server  *http.Server
	answers chan url.Values
}

func listenForCallback(port int) (*callback, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	cb := &callback{uri: "http://" + listener.Addr().String() + "/callback", answers: make(chan url.Values, 1)}
	cb.server = &http.Server{Handler: cb, ReadHeaderTimeout: 10 * time.Second}
	go cb.server.Serve(listener) //nolint:errcheck // it ends when close is called
	return cb, nil
}

func (cb *callback) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	params := r.URL.Query()
	if r.URL.Path != "/callback" || !params.Has("code") && !params.Has("error") {
		http.NotFound(w, r)
		return
	}
	const page = "You can close this tab. The result is in the terminal.\n"
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Content-Length", strconv.Itoa(len(page)))
	fmt.Fprint(w, page)
	_ = http.NewResponseController(w).Flush() // the page must leave before the listener closes
	select {
	case cb.answers <- params:
	default: // the first answer counts
	}
}

// wait returns the parameters with which the browser came back.
func (cb *callback) wait(ctx context.Context) (url.Values, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, signInTime, errors.New("the browser did not come back in 5 minutes"))
	defer cancel()
	select {
	case params := <-cb.answers:
		return params, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (cb *callback) close() { cb.server.Close() }
