package ports

import "github.com/gatehouse/gatehouse/domain"

// AuditLog takes the events that accompany no change to the store.
type AuditLog interface {
	// Record never blocks and never fails. An event that it cannot keep is counted as dropped.
	Record(event domain.Event)
}
