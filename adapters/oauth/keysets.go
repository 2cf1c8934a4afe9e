package oauth

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

const (
	cachedKeySets = 256
	maxKeys       = 20
	minKeySetAge  = time.Minute
	maxKeySetAge  = time.Hour
	// lastGoodKeySetAge is how long a copy stands in for a key set whose host is down.
	lastGoodKeySetAge = 24 * time.Hour
	// Anyone can send a bad signature, and each may mean that the keys have rolled over.
	refetchEvery = 10 * time.Second
	refetchBurst = 3
)

// keySets holds the public keys of the clients that sign assertions.
type keySets struct {
	fetcher *Fetcher
	byURL   *lru.Cache[string, *remoteKeySet]
}

type remoteKeySet struct {
	mu         sync.Mutex
	keys       []jose.JSONWebKey
	fetchedAt  time.Time
	freshUntil time.Time
	fetchErr   error
	fetches    *rate.Limiter
}

func newKeySets(fetcher *Fetcher) *keySets {
	byURL, _ := lru.New[string, *remoteKeySet](cachedKeySets) // fails only for a size below 1
	return &keySets{fetcher: fetcher, byURL: byURL}
}

// verify fails unless one of the client's keys made the signature.
func (k *keySets) verify(ctx context.Context, client domain.Client, signedWith func(jose.JSONWebKey) bool) error {
	errSignature := domain.ErrUnauthenticated.Withf("The client_assertion is not signed with any of the client's keys.")
	if client.KeySetURL == "" {
		if keys, _ := usableKeys([]byte(client.KeySet)); slices.ContainsFunc(keys, signedWith) {
			return nil
		}
		return errSignature
	}
	set := k.remote(client.KeySetURL)
	set.mu.Lock()
	defer set.mu.Unlock()
	if time.Now().Before(set.freshUntil) && slices.ContainsFunc(set.keys, signedWith) {
		return nil
	}
	if set.fetches.Allow() {
		// The outcome is shared, so one caller's leaving must not spoil it.
		set.update(k.fetcher.fetch(context.WithoutCancel(ctx), "The application's key set", client.KeySetURL))
	}
	switch {
	case time.Since(set.fetchedAt) < lastGoodKeySetAge && slices.ContainsFunc(set.keys, signedWith):
		return nil
	case set.fetchErr != nil:
		return set.fetchErr
	}
	return errSignature
}

func (k *keySets) remote(url string) *remoteKeySet {
	fresh := &remoteKeySet{fetches: rate.NewLimiter(rate.Every(refetchEvery), refetchBurst)}
	k.byURL.ContainsOrAdd(url, fresh)
	if set, ok := k.byURL.Get(url); ok {
		return set
	}
	return fresh
}

// update keeps the last good keys through any failure but their publisher's word that they are gone.
func (set *remoteKeySet) update(document []byte, freshFor time.Duration, err error) {
	keys, isKeySet := usableKeys(document)
	if err == nil && !isKeySet {
		err = domain.ErrUnavailable.Withf("The application's key set could not be fetched: its host answered with something else.")
	}
	set.fetchErr = err
	if now := time.Now(); err == nil || errors.Is(err, domain.ErrNotFound) {
		set.keys, set.fetchedAt, set.freshUntil = keys, now, now.Add(min(max(freshFor, minKeySetAge), maxKeySetAge))
	}
}

// usableKeys returns a key set's public signing keys. One key of an unknown kind does not spoil the others.
func usableKeys(document []byte) (keys []jose.JSONWebKey, isKeySet bool) {
	var set struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if json.Unmarshal(httpx.TrimJSON(document), &set) != nil || set.Keys == nil {
		return nil, false
	}
	for _, raw := range set.Keys[:min(len(set.Keys), maxKeys)] {
		var key jose.JSONWebKey
		if key.UnmarshalJSON(raw) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key)
		}
	}
	return keys, true
}
