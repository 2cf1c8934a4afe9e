package oidc

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

type user struct {
	ID    string `json:"id"`
	Name  string `json:"name,omitempty"`
	Email string `json:"email,omitempty"`
	// EmailVerified is nil when there is no address.
	EmailVerified *bool       `json:"email_verified,omitempty"`
	Workspaces    []workspace `json:"workspaces,omitempty"`
}

type workspace struct {
	ID   string `json:"id"`
	Name string `json:"name,omitempty"`
}

// Tools returns a toolset of one tool, prefix_user_get.
func (i *Issuer) Tools(prefix string) (ports.MCPToolset, error) {
	return toolkit.NewToolset(func(caller domain.Caller) domain.Caller { return caller }, toolkit.New(toolkit.Spec{
		Name: prefix + "_user_get", Title: "Get the signed-in user", Effect: toolkit.Reads,
		Description: "Get the id, name and email address of the signed-in user, and the workspaces (organizations) that they signed in with.",
	}, i.getUser))
}

func (i *Issuer) getUser(ctx context.Context, caller domain.Caller, _ struct{}) (_ user, err error) {
	identity := caller.Identity
	if token := caller.Credential.AccessToken; token != "" {
		if identity, err = i.Complete(ctx, identity, token); err != nil {
			return user{}, err
		}
	}
	out := user{ID: identity.Subject, Name: identity.Name, Email: identity.Email}
	if identity.Email != "" {
		out.EmailVerified = &identity.EmailVerified
	}
	// The credential is that of the person's latest sign-in, which may have been to another workspace than this connection's.
	for _, w := range caller.Workspaces {
		out.Workspaces = append(out.Workspaces, workspace(w))
	}
	return out, nil
}
