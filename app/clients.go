package app

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Bounds on caching a client's metadata document, whatever its headers say.
const (
	minDocumentAge = time.Minute
	maxDocumentAge = 24 * time.Hour
	// lastGoodAge is how long a copy stands in for a document that cannot be fetched.
	lastGoodAge = 7 * 24 * time.Hour
)

// Clients registers clients and finds them, however they identify themselves.
type Clients struct {
	store     ports.ClientStore
	documents ports.ClientDocuments
	guard     *Guard
}

// NewClients returns the use case.
func NewClients(store ports.ClientStore, documents ports.ClientDocuments, guard *Guard) *Clients {
	return &Clients{store: store, documents: documents, guard: guard}
}

// Register gives a client an id and, unless it is public or has keys, a secret, which is not stored.
func (c *Clients) Register(ctx context.Context, peer domain.Peer, client domain.Client) (domain.Client, domain.Secret, error) {
	if err := c.guard.admit(ctx, peer); err != nil {
		return domain.Client{}, "", err
	}
	return enrol(ctx, c.store, client, domain.ClientRegistered, domain.NewEvent(domain.EventClientRegistered, peer))
}

func enrol(ctx context.Context, store ports.ClientStore, client domain.Client, source domain.ClientSource, event domain.Event) (domain.Client, domain.Secret, error) {
	var secret domain.Secret
	if !client.Public && client.KeySet == "" && client.KeySetURL == "" {
		secret = domain.NewSecret()
		client.SecretHash = secret.Hash()
	}
	client.ID, client.Source, client.CreatedAt = rand.Text(), source, time.Now()
	event.ClientID, event.Details.ClientName = client.ID, client.Name
	return client, secret, store.SaveClient(ctx, client, event.At(client.CreatedAt))
}

// Find returns the client with the id, fetching its metadata document if the id is a URL and no fresh
// copy is stored. It fails with [domain.ErrUnauthenticated] only when there is certainly no such client.
func (c *Clients) Find(ctx context.Context, peer domain.Peer, id string) (domain.Client, error) {
	stored, err := c.store.Client(ctx, id)
	switch {
	case errors.Is(err, domain.ErrNotFound):
		return c.firstFetch(ctx, peer, id)
	case err != nil || stored.Source != domain.ClientDocument:
		return stored, err
	case time.Since(stored.FetchedAt) > lastGoodAge:
		return c.firstFetch(ctx, peer, id)
	case time.Now().Before(stored.FreshUntil):
		return stored, nil
	}
	return c.refetch(ctx, stored)
}

// refetch replaces a stale copy. If it cannot, the copy serves a little longer, unless the publisher has withdrawn it.
func (c *Clients) refetch(ctx context.Context, stored domain.Client) (domain.Client, error) {
	client, err := c.fetch(ctx, stored.ID)
	switch {
	case errors.Is(err, domain.ErrNotFound):
		stored.FetchedAt = time.Time{} // or the publisher's next outage would bring it back
		return domain.Client{}, cmp.Or(c.store.SaveClient(ctx, stored), unusableDocument(err))
	case err != nil:
		client = stored
		client.FreshUntil = time.Now().Add(minDocumentAge)
	}
	client.UsedAt = stored.UsedAt
	return client, c.store.SaveClient(ctx, client)
}

// firstFetch serves an id with no usable copy. Nothing is cached if it fails, so each try counts against the address.
func (c *Clients) firstFetch(ctx context.Context, peer domain.Peer, id string) (domain.Client, error) {
	if _, isURL := domain.DocumentHost(id); !isURL {
		return domain.Client{}, domain.ErrUnauthenticated.Withf(
			"This server does not know the application. Remove this server from the application and add it again, so that it registers afresh.")
	}
	if err := c.guard.admit(ctx, peer); err != nil {
		return domain.Client{}, err
	}
	client, err := c.fetch(ctx, id)
	if err != nil {
		return domain.Client{}, unusableDocument(err)
	}
	return client, c.store.SaveClient(ctx, client)
}

func (c *Clients) fetch(ctx context.Context, id string) (domain.Client, error) {
	client, age, err := c.documents.FetchClient(ctx, id)
	now := time.Now()
	client.Source, client.CreatedAt, client.FetchedAt = domain.ClientDocument, now, now
	client.FreshUntil = now.Add(min(max(age, minDocumentAge), maxDocumentAge))
	return client, err
}

func unusableDocument(err error) error {
	failure := domain.Classify(err)
	if failure.Kind.Outage() {
		return failure.Kind.Withf(`%s Try again, or ask this server's operator to store a copy with "gatehouse clients pin".`, failure.Message).Because(failure.Cause)
	}
	return domain.ErrUnauthenticated.Withf("%s", failure.Message).Because(failure.Cause)
}

// AdmitAssertion counts an assertion against its address until someone has approved
// the client. Anyone can register a key, and each assertion costs a write and perhaps a fetch.
func (c *Clients) AdmitAssertion(ctx context.Context, peer domain.Peer, client domain.Client) error {
	if !client.UsedAt.IsZero() {
		return nil
	}
	return c.guard.admit(ctx, peer)
}

// SpendAssertion lets a client's signed assertion be used once.
func (c *Clients) SpendAssertion(ctx context.Context, clientID, assertionID string, expiresAt time.Time) error {
	err := c.store.SpendAssertion(ctx, clientID, assertionID, expiresAt)
	if errors.Is(err, domain.ErrConflict) {
		return domain.ErrUnauthenticated.Withf("The client assertion has been used before.")
	}
	return err
}
