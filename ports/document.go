package ports

import (
	"context"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// ClientDocuments fetches client ID metadata documents.
type ClientDocuments interface {
	// FetchClient returns the client that the document at the URL describes, and how long its publisher
	// lets it be cached. It fails with [domain.ErrNotFound] when the publisher says there is none,
	// and with [domain.ErrInvalid] when the URL or the document cannot be used.
	FetchClient(ctx context.Context, url string) (domain.Client, time.Duration, error)
}
