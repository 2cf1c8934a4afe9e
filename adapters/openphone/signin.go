package openphone

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const (
	// Quo publishes no key format, so within this length it is the judge.
	maxKeyLength = 512
	// checkTimeout is how long a person is kept waiting at the form.
	checkTimeout = 10 * time.Second
)

// keySignIn identifies people by a workspace API key.
type keySignIn struct {
	api         quo.API
	fingerprint func(domain.Secret) string
}

var _ ports.SecretSignIn = keySignIn{}

func (keySignIn) Describe() domain.ProviderInfo {
	return domain.ProviderInfo{
		Title:  "OpenPhone (Quo)",
		Reads:  "See the whole workspace's texts, calls, recordings, transcripts, contacts and tasks",
		Writes: "Send texts, which costs money, and change or delete contacts and tasks",
	}
}

func (keySignIn) Prompt() domain.SecretPrompt {
	return domain.SecretPrompt{
		Label: "API key",
		Help:  "A workspace owner or admin can create one in Quo, under Workspace Settings, API.",
	}
}

// SignInWithSecret makes each key a subject of its own. Quo names no person behind a key, and
// with the workspace alone as the subject, one colleague's sign-in would replace another's key.
func (k keySignIn) SignInWithSecret(ctx context.Context, key domain.Secret) (domain.Identity, domain.Credential, error) {
	credential := domain.Credential{AccessToken: key}
	workspace, err := k.check(ctx, credential)
	if err != nil {
		return domain.Identity{}, domain.Credential{}, err
	}
	return domain.Identity{
		Subject:    workspace.ID + ":" + k.fingerprint(key),
		Name:       workspace.Name,
		Workspaces: []domain.Workspace{{ID: workspace.ID, Name: workspace.Name}},
	}, credential, nil
}

func (k keySignIn) Confirm(ctx context.Context, credential domain.Credential) error {
	_, err := k.check(ctx, credential)
	return err
}

func (k keySignIn) check(ctx context.Context, credential domain.Credential) (quo.Workspace, error) {
	if len(credential.AccessToken) > maxKeyLength {
		return quo.Workspace{}, domain.ErrCredentialDead.Withf("That is too long to be an API key. Paste the key alone.")
	}
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	workspace, err := k.api.As(credential).Workspace(ctx)
	switch {
	case errors.Is(err, domain.ErrCredentialDead):
		return quo.Workspace{}, domain.ErrCredentialDead.Withf(
			"Quo did not accept this API key. Check that you copied all of it. A new key can take 30 seconds to start working.")
	case errors.Is(err, domain.ErrRateLimited), errors.Is(err, domain.ErrTimeout), errors.Is(err, domain.ErrUnavailable):
		return quo.Workspace{}, err
	case err != nil:
		// Only a 401 is about the key. Quo gives a 400, for one, before it has looked at it.
		return quo.Workspace{}, domain.ErrUnavailable.Withf("Quo could not check the key just now. Try again later.").Because(err)
	case workspace.ID == "":
		return quo.Workspace{}, domain.ErrUnavailable.Withf("Quo's reply named no workspace. Try again later.")
	}
	return workspace, nil
}
