package ports

import (
	"context"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// ActivityLog sums up a deployment for its operator. Its cost does not grow with the number of tool calls.
type ActivityLog interface {
	// Activity covers the stored events from a time on. Each of its lists of events holds at most limit.
	Activity(ctx context.Context, since time.Time, limit int) (domain.Activity, error)
	Census(ctx context.Context, now time.Time) (domain.Census, error)
	// UnstoredEvents counts the audit events that this process did not store: those
	// dropped because the store fell behind, and the refusals thinned out during a flood.
	UnstoredEvents() (dropped, thinned uint64)
}
