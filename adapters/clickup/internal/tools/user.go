package tools

import (
	"context"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

func userGet() tool {
	type output struct {
		ID         api.ID      `json:"id"`
		Name       string      `json:"name,omitempty"`
		Email      string      `json:"email,omitempty"`
		Timezone   string      `json:"timezone,omitempty"`
		Now        string      `json:"now"`
		Workspaces []api.Named `json:"workspaces,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_user_get", Title: "Get the signed-in user", Effect: toolkit.Reads,
		Description: "Who is signed in, their time zone, the time there, and their workspaces.",
	}, func(ctx context.Context, s *session, _ struct{}) (output, error) {
		user, err := s.api.Fresh().User(ctx)
		if err != nil {
			return output{}, err
		}
		clock, err := s.clock(ctx)
		if err != nil {
			return output{}, err
		}
		workspaces, err := s.api.Workspaces(ctx)
		out := output{ID: user.ID, Name: user.Username, Email: user.Email, Timezone: user.Timezone, Now: clock.now()}
		for _, workspace := range workspaces {
			out.Workspaces = append(out.Workspaces, workspace.Named)
		}
		return out, err
	})
}
