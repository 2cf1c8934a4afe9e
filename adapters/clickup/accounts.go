package clickup

import (
	"context"
	"errors"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/domain"
)

// signInTimeout is how long a person is kept waiting for ClickUp.
const signInTimeout = 15 * time.Second

// accounts is what both ways of signing in share.
type accounts struct{ api *api.API }

func (accounts) Describe() domain.ProviderInfo {
	return domain.ProviderInfo{
		Title:  "ClickUp",
		Reads:  "See your tasks, comments, docs, chat and tracked time",
		Writes: "Create, change and delete them as you",
	}
}

func (a accounts) Confirm(ctx context.Context, credential domain.Credential) error {
	_, err := a.api.As(credential).Fresh().User(ctx)
	return deadOrOutage(err)
}

func (a accounts) identify(ctx context.Context, credential domain.Credential) (domain.Identity, error) {
	client := a.api.As(credential).Fresh()
	user, err := client.User(ctx)
	if err != nil {
		return domain.Identity{}, deadOrOutage(err)
	}
	workspaces, err := client.Workspaces(ctx)
	if err != nil {
		return domain.Identity{}, deadOrOutage(err)
	}
	// ClickUp has people confirm their address before they can use an account.
	identity := domain.Identity{Subject: string(user.ID), Name: user.Username, Email: user.Email, EmailVerified: user.Email != ""}
	for _, workspace := range workspaces {
		identity.Workspaces = append(identity.Workspaces, domain.Workspace{ID: string(workspace.ID), Name: workspace.Name})
	}
	return identity, nil
}

// deadOrOutage keeps a refusal that says nothing about the token from reading as a wrong token.
func deadOrOutage(err error) error {
	if err == nil || domain.KindOf(err).Outage() || errors.Is(err, domain.ErrCredentialDead) || errors.Is(err, domain.ErrRateLimited) {
		return err
	}
	return domain.ErrUnavailable.Withf("ClickUp could not check the sign-in just now. Try again later.").Because(err)
}
