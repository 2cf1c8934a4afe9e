package ports

import (
	"context"

	"github.com/gatehouse/gatehouse/domain"
)

// TokenVault keeps one vendor credential per subject, unreadable at rest.
type TokenVault interface {
	// Put stores the credential in place of any earlier one.
	Put(ctx context.Context, subject string, credential domain.Credential) error
	// Get fails with [domain.ErrNotFound] when there is no credential.
	// It may lag another process's write by up to a second.
	Get(ctx context.Context, subject string) (domain.Credential, error)
	// Update calls change once with the latest credential and stores what it returns; the zero
	// credential removes it. Updates of one subject run one at a time across all processes, outside any
	// transaction, so change may call the vendor; it must finish within 20 seconds. A Put or Delete made
	// meanwhile wins. Update fails with change's error, storing nothing, or with [domain.ErrNotFound].
	Update(ctx context.Context, subject string, change CredentialChange) error
	// Delete removes the credential, if there is one.
	Delete(ctx context.Context, subject string) error
}

// CredentialChange derives the credential to store from the current one.
type CredentialChange func(current domain.Credential) (domain.Credential, error)
