package tools

import (
	"context"
	"encoding/json"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/pager"
	"github.com/gatehouse/gatehouse/adapters/openphone/internal/quo"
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

func userList() tool {
	type user struct {
		ID    string `json:"id"`
		Name  string `json:"name,omitempty"`
		Email string `json:"email,omitempty"`
		Role  string `json:"role,omitempty"`
	}
	show := func(u quo.User) user { return user{ID: u.ID, Name: fullName(u), Email: u.Email, Role: u.Role} }
	return toolkit.New(toolkit.Spec{
		Name: "openphone_user_list", Title: "List users", Effect: toolkit.Reads,
		Description: "List the workspace's members.",
	}, func(ctx context.Context, s *session, in paging) (pager.Page[user], error) {
		return pager.Of(s.quo.Users(), show).Page(ctx, in.Cursor, in.limit())
	})
}

func numberList() tool {
	type inbox struct {
		ID           string          `json:"id"`
		Name         string          `json:"name,omitempty"`
		Number       string          `json:"number,omitempty"`
		Restrictions json.RawMessage `json:"restrictions,omitempty"`
	}
	show := func(in quo.Inbox) inbox {
		return inbox{ID: in.ID, Name: in.Name, Number: in.PhoneNumber, Restrictions: unlessNull(in.Restrictions)}
	}
	return toolkit.New(toolkit.Spec{
		Name: "openphone_number_list", Title: "List the workspace's numbers", Effect: toolkit.Reads,
		Description: "List the workspace's own phone numbers (inboxes), and where each may call and text.",
	}, func(ctx context.Context, s *session, in paging) (pager.Page[inbox], error) {
		return pager.Of(s.quo.Inboxes(), show).Page(ctx, in.Cursor, in.limit())
	})
}

func unlessNull(value json.RawMessage) json.RawMessage {
	if string(value) == "null" {
		return nil
	}
	return value
}
