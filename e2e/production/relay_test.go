package production

import (
	"cmp"
	"io"
	"net"
	"net/url"
	"sync"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/pgtest"
)

// relay is a loopback link to a new PostgreSQL schema. Cutting it is an outage for this test alone.
type relay struct {
	url, target string

	mu sync.Mutex
	// clients are the replicas' ends of the connections, and servers the database's.
	clients, servers []net.Conn
	cut, silent      bool
}

func startRelay(t *testing.T) *relay {
	t.Helper()
	address, err := url.Parse(pgtest.URL(t))
	testkit.Check(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Check(t, err)
	r := &relay{target: net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), "5432"))}
	address.Host = listener.Addr().String()
	r.url = address.String()
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			r.admit(client)
		}
	}()
	t.Cleanup(func() {
		listener.Close()
		r.drop()
	})
	return r
}

func (r *relay) admit(client net.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.clients = append(r.clients, client)
	if r.cut {
		r.hangUp(client)
		return
	}
	server, err := net.Dial("tcp", r.target)
	if err != nil {
		client.Close()
		return
	}
	r.servers = append(r.servers, server)
	go func() {
		_, _ = io.Copy(server, client)
		server.Close()
	}()
	go func() {
		_, _ = io.Copy(client, server)
		r.mu.Lock()
		defer r.mu.Unlock()
		r.hangUp(client)
	}()
}

func (r *relay) hangUp(client net.Conn) {
	if !r.silent {
		client.Close()
	}
}

// drop closes every connection, as a database that has crashed does.
func (r *relay) drop() { r.set(true, false) }

// stall leaves the replicas' connections open and unanswered, as a broken network does.
func (r *relay) stall() { r.set(true, true) }

// mend admits new connections. The old ones are gone.
func (r *relay) mend() { r.set(false, false) }

func (r *relay) set(cut, silent bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cut, r.silent = cut, silent
	for _, server := range r.servers {
		server.Close()
	}
	for _, client := range r.clients {
		r.hangUp(client)
	}
}
