package storage

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	maxQueuedEvents = 50_000
	flushEvery      = 200 * time.Millisecond
	eventsPerFlush  = 1024
	// Anyone can cause a refusal, so each type of refusal, at each step, is stored only up to this rate.
	refusalsPerSecond = 1
	refusalBurst      = 200
	// lastUseResolution is how stale a grant's time of last use may be.
	lastUseResolution = time.Minute
)

// auditQueue holds the events that are written in batches.
type auditQueue struct {
	mu       sync.Mutex
	events   []domain.Event
	refusals map[string]*rate.Limiter
	closed   bool

	// flushing admits one writer at a time, and guards touched.
	flushing     chan struct{}
	touched      map[string]bool
	touchedSince time.Time

	dropped, thinned atomic.Uint64
	stop, stopped    chan struct{}
}

func newAuditQueue() *auditQueue {
	return &auditQueue{
		refusals: map[string]*rate.Limiter{}, touched: map[string]bool{},
		flushing: make(chan struct{}, 1), stop: make(chan struct{}), stopped: make(chan struct{}),
	}
}

// Record implements [ports.AuditLog].
func (s *Store) Record(event domain.Event) {
	s.observe(event)
	q := s.audit
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case !event.Success && event.Type != domain.EventToolCall && !q.admitRefusal(string(event.Type)+" "+string(event.Details.Step)):
		q.thinned.Add(1)
	case q.closed || len(q.events) >= maxQueuedEvents:
		q.dropped.Add(1)
	default:
		event.Cause = nil
		q.events = append(q.events, event)
	}
}

func (q *auditQueue) admitRefusal(kind string) bool {
	if q.refusals[kind] == nil {
		q.refusals[kind] = rate.NewLimiter(refusalsPerSecond, refusalBurst)
	}
	return q.refusals[kind].Allow()
}

// UnstoredEvents counts the audit events that this process did not store: those
// dropped because the store fell behind, and the refusals thinned out during a flood.
func (s *Store) UnstoredEvents() (dropped, thinned uint64) {
	return s.audit.dropped.Load(), s.audit.thinned.Load()
}

func (s *Store) writeAuditQueue() {
	defer close(s.audit.stopped)
	for failing := false; ; {
		select {
		case <-time.After(flushEvery):
			err := s.flushAuditQueue(context.Background())
			if err != nil && !failing {
				s.log.Warn("audit events are waiting for the store", zap.Error(err))
			}
			failing = err != nil
		case <-s.audit.stop:
			return
		}
	}
}

func (s *Store) closeAuditQueue() error {
	q := s.audit
	q.mu.Lock()
	q.closed = true
	q.mu.Unlock()
	close(q.stop)
	<-q.stopped
	if err := s.flushAuditQueue(context.Background()); err != nil {
		lost := len(q.snapshot())
		q.dropped.Add(uint64(lost))
		return fmt.Errorf("%d audit events were dropped: %w", lost, err)
	}
	return nil
}

// flushAuditQueue writes what is queued now. An event leaves the queue only once it is stored.
func (s *Store) flushAuditQueue(ctx context.Context) error {
	q := s.audit
	select {
	case q.flushing <- struct{}{}:
		defer func() { <-q.flushing }()
	case <-ctx.Done():
		return storeError(ctx.Err())
	}
	for batch := range slices.Chunk(q.snapshot(), eventsPerFlush) {
		used := q.newlyUsed(batch)
		err := s.transact(context.WithoutCancel(ctx), func(tx *transaction) error {
			if err := tx.insertEvents(batch); err != nil {
				return err
			}
			return s.markUsed(tx, used, batch[len(batch)-1].Time)
		})
		if err != nil {
			clear(q.touched) // so that the next attempt marks them
			return err
		}
		q.remove(len(batch))
	}
	return nil
}

func (q *auditQueue) snapshot() []domain.Event {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.events
}

func (q *auditQueue) remove(n int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.events = q.events[n:]; len(q.events) == 0 {
		q.events = nil
	}
}

// newlyUsed returns the grants whose first tool call of this period is in the batch.
func (q *auditQueue) newlyUsed(batch []domain.Event) []string {
	if time.Since(q.touchedSince) > lastUseResolution {
		q.touched, q.touchedSince = map[string]bool{}, time.Now()
	}
	var used []string
	for _, event := range batch {
		if id := event.Details.GrantID; event.Type == domain.EventToolCall && id != "" && !q.touched[id] {
			used, q.touched[id] = append(used, id), true
		}
	}
	return used
}

// markUsed passes over a grant that is being refreshed or revoked: waiting for it could deadlock.
func (s *Store) markUsed(tx *transaction, grantIDs []string, at time.Time) error {
	for ids := range slices.Chunk(grantIDs, eventsPerStatement) {
		var c conditions
		c.add("last_used_at < ?", at)
		oneOf(&c, "id", ids)
		unlocked := `SELECT id FROM grants` + c.where() + s.db.rowLock("FOR NO KEY UPDATE SKIP LOCKED")
		if _, err := tx.exec(`UPDATE grants SET last_used_at = $1 WHERE id IN (`+unlocked+`)`, c.args...); err != nil {
			return err
		}
	}
	return nil
}
