package domain

import "time"

// QuotaWindow is the period over which rate limits count. It opens with a key's first request.
const QuotaWindow = time.Minute

// Quota is where a caller stands against a rate limit. The zero value means that there is no limit.
type Quota struct {
	Limit     int
	Remaining int
	ResetsAt  time.Time
}
