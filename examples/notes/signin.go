package main

import (
	"context"
	"net/http"

	"github.com/gatehouse/gatehouse/domain"
)

// signIn is a ports.SecretSignIn: people paste an API key.
type signIn struct{ api api }

func (signIn) Describe() domain.ProviderInfo {
	return domain.ProviderInfo{Title: "Notes", Reads: "See your notes", Writes: "Add notes"}
}

func (signIn) Prompt() domain.SecretPrompt {
	return domain.SecretPrompt{Label: "API key", Help: "Find it in Notes, under Settings."}
}

func (s signIn) SignInWithSecret(ctx context.Context, key domain.Secret) (domain.Identity, domain.Credential, error) {
	credential := domain.Credential{Scheme: "Bearer", AccessToken: key}
	var me struct{ ID, Name string }
	err := s.api.as(credential).do(ctx, http.MethodGet, "/me", nil, &me)
	return domain.Identity{Subject: me.ID, Name: me.Name}, credential, err
}

func (s signIn) Confirm(ctx context.Context, credential domain.Credential) error {
	return s.api.as(credential).do(ctx, http.MethodGet, "/me", nil, nil)
}
