package api

import (
	"cmp"
	"context"
	"time"
)

const (
	userPath = "/v2/user"
	// profileAge outlasts the hour between a client's token refreshes. Each of those reads the
	// profile again, so a tool seldom has to ask for the time zone.
	profileAge = 2 * time.Hour
)

// User is a person. Only [Client.User] gives a time zone, and only [Workspace.Members] a role.
type User struct {
	ID       ID     `json:"id"`
	Username string `json:"username"`
	Email    string `json:"email"`
	Timezone string `json:"timezone"`
	Role     string `json:"role_key"`
}

// Label names the person. Someone who has only been invited has no name yet.
func (u User) Label() string { return cmp.Or(u.Username, u.Email, string(u.ID)) }

// Workspace is what v2 calls a team.
type Workspace struct {
	Named
	Members []struct{ User User }
}

type userReply struct{ User User }

func (r userReply) identity() ID { return r.User.ID }

// User returns the token's owner.
func (c Client) User(ctx context.Context) (User, error) {
	reply, err := lookup[userReply](ctx, c, at(userPath), profileAge)
	return reply.User, err
}

// Workspaces returns those that the token may use.
func (c Client) Workspaces(ctx context.Context) ([]Workspace, error) {
	reply, err := lookup[struct{ Teams list[Workspace] }](ctx, c, at("/v2/team"), briefly)
	return reply.Teams, err
}
