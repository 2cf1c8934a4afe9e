package gateway

import (
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	maxSessions = 2048
	maxIdle     = 30 * time.Minute
)

// pool holds a session for each principal. It ends those that are idle, and the least recently used when it is full.
type pool struct {
	server *server
	ending sync.WaitGroup

	mu       sync.Mutex
	sessions *simplelru.LRU[principal, pooled]
}

type pooled struct {
	*session
	idle *time.Timer
}

func newPool(server *server, size int) *pool {
	p := &pool{server: server}
	p.sessions, _ = simplelru.NewLRU(size, func(_ principal, gone pooled) { // fails only for a size below 1
		gone.idle.Stop()
		p.ending.Go(gone.end)
	})
	return p
}

func (p *pool) get(who principal) *session {
	p.mu.Lock()
	defer p.mu.Unlock()
	if held, ok := p.sessions.Get(who); ok {
		held.idle.Reset(maxIdle)
		return held.session
	}
	fresh := &session{server: p.server, who: who, turn: make(chan struct{}, 1)}
	p.sessions.Add(who, pooled{fresh, time.AfterFunc(maxIdle, func() { p.drop(fresh) })})
	return fresh
}

// drop ends a session, unless another has already taken its place.
func (p *pool) drop(s *session) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if held, ok := p.sessions.Peek(s.who); ok && held.session == s {
		p.sessions.Remove(s.who)
	}
}

func (p *pool) close() {
	p.mu.Lock()
	p.sessions.Purge()
	p.mu.Unlock()
	p.ending.Wait()
}
