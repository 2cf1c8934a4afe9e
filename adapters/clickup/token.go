package clickup

import (
	"context"
	"errors"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

const maxTokenLength = 512

// tokenSignIn identifies people by a personal token, which ClickUp wants with no scheme before it.
type tokenSignIn struct{ accounts }

var _ ports.SecretSignIn = tokenSignIn{}

func (tokenSignIn) Prompt() domain.SecretPrompt {
	return domain.SecretPrompt{
		Label: "Personal token",
		Help:  "In ClickUp, open Settings, then Apps, and copy your API token. It starts with pk_.",
	}
}

func (t tokenSignIn) SignInWithSecret(ctx context.Context, token domain.Secret) (domain.Identity, domain.Credential, error) {
	if len(token) > maxTokenLength {
		return domain.Identity{}, domain.Credential{}, domain.ErrCredentialDead.Withf("That is too long to be a personal token. Paste the token alone.")
	}
	ctx, cancel := context.WithTimeout(ctx, signInTimeout)
	defer cancel()
	credential := domain.Credential{AccessToken: token}
	identity, err := t.identify(ctx, credential)
	if errors.Is(err, domain.ErrCredentialDead) {
		err = domain.ErrCredentialDead.Withf("ClickUp did not accept this token. Check that you copied all of it, starting with pk_.")
	}
	if err != nil {
		return domain.Identity{}, domain.Credential{}, err
	}
	return identity, credential, nil
}
