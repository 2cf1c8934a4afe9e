package tools

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

func workspaceGet() tool {
	type output struct {
		ID                 string `json:"id"`
		Name               string `json:"name,omitempty"`
		SubscriptionStatus string `json:"subscription_status,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_workspace_get", Title: "Get the workspace", Effect: toolkit.Reads,
		Description: "Get the id, name and subscription status of the connected OpenPhone (Quo) workspace.",
	}, func(ctx context.Context, s *session, _ struct{}) (output, error) {
		workspace, err := s.quo.Workspace(ctx)
		return output(workspace), err
	})
}
