package direct

import (
	"context"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/singleflight"

	"github.com/gatehouse/gatehouse/adapters/upstream"
	"github.com/gatehouse/gatehouse/domain"
)

const rememberedTokens = 20_000

// memo remembers what Clerk said about each token, under the token's hash. Failures are not kept,
// so strangers cannot push anyone out.
type memo[T any] struct {
	answers *lru.Cache[domain.Hash, answer[T]]
	flights singleflight.Group
}

type answer[T any] struct {
	value   T
	staleAt time.Time
}

// question asks Clerk, and says how long its answer holds. last is the previous answer, or nil.
// Callers share it, so its context never ends, and it must set a deadline of its own.
type question[T any] func(ctx context.Context, last *T) (T, time.Duration, error)

func newMemo[T any]() *memo[T] {
	answers, _ := lru.New[domain.Hash, answer[T]](rememberedTokens) // fails only for a size below 1
	return &memo[T]{answers: answers}
}

func (m *memo[T]) get(ctx context.Context, token domain.Secret, ask question[T]) (none T, _ error) {
	key := token.Hash()
	if held, ok := m.answers.Get(key); ok && time.Now().Before(held.staleAt) {
		return held.value, nil
	}
	flight := m.flights.DoChan(string(key), func() (any, error) { return m.renew(context.WithoutCancel(ctx), key, ask) })
	select {
	case result := <-flight:
		return result.Val.(T), result.Err
	case <-ctx.Done():
		return none, upstream.Unreachable(vendorName, ctx.Err())
	}
}

func (m *memo[T]) renew(ctx context.Context, key domain.Hash, ask question[T]) (T, error) {
	var last *T
	if held, ok := m.answers.Peek(key); ok {
		if last = &held.value; time.Now().Before(held.staleAt) { // a flight has landed since the caller looked
			return held.value, nil
		}
	}
	value, holdsFor, err := ask(ctx, last)
	if err == nil {
		m.answers.Add(key, answer[T]{value: value, staleAt: time.Now().Add(holdsFor)})
	} else if !domain.KindOf(err).Outage() {
		m.answers.Remove(key)
	}
	return value, err
}
