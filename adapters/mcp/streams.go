package mcp

import (
	"crypto/rand"
	"sync"
	"sync/atomic"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	maxStreams        = 1000
	maxStreamsPerUser = 16
)

// streams are this process's open event streams.
type streams struct {
	mu      sync.Mutex
	byID    map[string]*stream
	perUser map[string]int
	closing atomic.Bool
}

type stream struct {
	id     string
	owner  owner
	outbox chan []byte
	closed chan struct{}
	// pending counts the messages whose answers have yet to be sent.
	pending atomic.Int32
}

// owner is a grant, or for an external issuer's token, a person and a client.
type owner struct{ subject, clientID, grantID string }

func ownerOf(caller domain.Caller) owner {
	return owner{subject: caller.Subject, clientID: caller.ClientID, grantID: caller.GrantID}
}

func newStreams() *streams { return &streams{byID: map[string]*stream{}, perUser: map[string]int{}} }

func (all *streams) open(caller domain.Caller) (*stream, error) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.perUser[caller.Subject] >= maxStreamsPerUser {
		return nil, domain.ErrRateLimited.Withf("You have %d event streams open, which is the limit. Close one, or use streamable HTTP.", maxStreamsPerUser)
	}
	if len(all.byID) >= maxStreams {
		return nil, domain.ErrUnavailable.Withf("This server has too many event streams open. Try again later, or use streamable HTTP.")
	}
	s := &stream{id: rand.Text(), owner: ownerOf(caller), outbox: make(chan []byte), closed: make(chan struct{})}
	all.byID[s.id] = s
	all.perUser[caller.Subject]++
	return s, nil
}

// find treats someone else's stream as missing.
func (all *streams) find(id string, caller domain.Caller) (*stream, bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	s, ok := all.byID[id]
	return s, ok && s.owner == ownerOf(caller)
}

func (all *streams) close(s *stream) {
	all.mu.Lock()
	defer all.mu.Unlock()
	close(s.closed)
	delete(all.byID, s.id)
	if all.perUser[s.owner.subject]--; all.perUser[s.owner.subject] == 0 {
		delete(all.perUser, s.owner.subject)
	}
}
