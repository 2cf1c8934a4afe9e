package storage

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

// Vault returns the store's vault of vendor credentials.
func (s *Store) Vault() ports.TokenVault { return vault{s} }

type vault struct{ store *Store }

type credentialRecord struct {
	AccessToken  string `json:"access_token"`
	Scheme       string `json:"scheme,omitempty"`
	RefreshToken string `json:"refresh_token,omitempty"`
	ExpiresAt    int64  `json:"expires_at,omitempty"`
}

func (v vault) seal(subject string, c domain.Credential) (sealed, error) {
	return sealJSON(v.store.master, rowName("credentials", subject), credentialRecord{
		AccessToken: c.AccessToken.Reveal(), Scheme: c.Scheme, RefreshToken: c.RefreshToken.Reveal(), ExpiresAt: toMillis(c.ExpiresAt),
	})
}

func (v vault) open(subject string, ciphertext []byte) (domain.Credential, error) {
	r, err := openJSON[credentialRecord](v.store.master, rowName("credentials", subject), ciphertext)
	return domain.Credential{
		AccessToken: domain.Secret(r.AccessToken), Scheme: r.Scheme, RefreshToken: domain.Secret(r.RefreshToken), ExpiresAt: fromMillis(r.ExpiresAt),
	}, err
}

func (v vault) Put(ctx context.Context, subject string, credential domain.Credential) error {
	if err := checkID(subject); err != nil {
		return err
	}
	box, err := v.seal(subject, credential)
	if err != nil {
		return err
	}
	return v.write(ctx, subject, `INSERT INTO credentials (subject, key_id, sealed, revision, updated_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (subject) DO UPDATE SET key_id = $2, sealed = $3, revision = $4, updated_at = $5`,
		box.keyName, box.bytes, rand.Text(), time.Now())
}

func (v vault) Get(ctx context.Context, subject string) (domain.Credential, error) {
	return v.store.cache.credentials.get(ctx, subject, func() (domain.Credential, string, error) {
		var ciphertext []byte
		if err := v.store.db.row(ctx, `SELECT sealed FROM credentials WHERE subject = $1`, subject).scan(&ciphertext); err != nil {
			return domain.Credential{}, "", err
		}
		credential, err := v.open(subject, ciphertext)
		return credential, subject, err
	})
}

func (v vault) Delete(ctx context.Context, subject string) error {
	return v.write(ctx, subject, `DELETE FROM credentials WHERE subject = $1`)
}

func (v vault) Update(ctx context.Context, subject string, change ports.CredentialChange) error {
	held, err := v.acquire(ctx, subject)
	if err != nil {
		return err
	}
	defer held.release()
	current, err := v.open(subject, held.ciphertext)
	if err != nil {
		return err
	}
	next, err := change(current)
	if err != nil {
		return err
	}
	if next == current {
		v.store.cache.drop(subject) // the caller may be here because its copy was stale
		return nil
	}
	// The vendor has already replaced the old credential, so this write outlasts both the caller and a brief outage.
	ctx = context.WithoutCancel(ctx)
	for giveUp := time.Now().Add(leaseDuration); ; time.Sleep(leaseRenewal / 4) {
		if err := v.replace(ctx, subject, held.revision, next); !errors.Is(err, domain.ErrUnavailable) || time.Now().After(giveUp) {
			return err
		}
	}
}

// replace does nothing if the row has moved on from the revision.
func (v vault) replace(ctx context.Context, subject, revision string, next domain.Credential) error {
	if next == (domain.Credential{}) {
		return v.write(ctx, subject, `DELETE FROM credentials WHERE subject = $1 AND revision = $2`, revision)
	}
	box, err := v.seal(subject, next)
	if err != nil {
		return err
	}
	return v.write(ctx, subject, `UPDATE credentials SET key_id = $3, sealed = $4, revision = $5, updated_at = $6 WHERE subject = $1 AND revision = $2`,
		revision, box.keyName, box.bytes, rand.Text(), time.Now())
}

// write runs a statement whose $1 is the subject.
func (v vault) write(ctx context.Context, subject, statement string, args ...any) error {
	return v.store.transact(ctx, func(tx *transaction) error {
		tx.invalidate(subject)
		_, err := tx.exec(statement, append([]any{subject}, args...)...)
		return err
	})
}
