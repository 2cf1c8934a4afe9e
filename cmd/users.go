package cmd

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/domain"
)

type userRow struct {
	ID          string      `json:"id"`
	Name        string      `json:"name,omitempty"`
	Email       string      `json:"email,omitempty"`
	WorkspaceID string      `json:"workspace_id,omitempty"`
	Workspace   string      `json:"workspace,omitempty"`
	Tier        domain.Tier `json:"tier"`
	CreatedAt   time.Time   `json:"created_at"`
	SignedInAt  time.Time   `json:"signed_in_at"`
}

func newUserRow(u domain.User) userRow {
	return userRow{
		ID: u.Subject, Name: u.Name, Email: u.Email, WorkspaceID: u.Workspace().ID, Workspace: u.Workspace().Name,
		Tier: u.Tier, CreatedAt: u.CreatedAt, SignedInAt: u.SignedInAt,
	}
}

func (r userRow) cells() []string {
	return []string{r.ID, r.Name, r.Email, r.Workspace, string(r.Tier), timeCell(r.SignedInAt)}
}

func (p Program) listUsers() *cobra.Command {
	command := &cobra.Command{Use: "list", Short: "List the people who have signed in", Args: cobra.NoArgs}
	return p.onStore(command, func(ctx context.Context, op operator, _ []string) error {
		users, err := op.store.Users(ctx)
		if err != nil {
			return err
		}
		return printTable(op.out, users, newUserRow, "ID", "NAME", "EMAIL", "WORKSPACE", "TIER", "SIGNED IN")
	})
}

func (p Program) setTier() *cobra.Command {
	command := &cobra.Command{
		Use: "set-tier USER free|premium", Short: "Change a user's rate limit", Args: takes("the user's id or email", "the tier"),
		Long: "It applies to the tokens that they already have, on every server within a second.",
	}
	return p.onStore(command, func(ctx context.Context, op operator, args []string) error {
		tier, err := domain.ParseTier(args[1])
		if err != nil {
			return err
		}
		user, err := op.admin.FindUser(ctx, args[0])
		if err != nil {
			return err
		}
		if err := op.admin.SetTier(ctx, user.Subject, tier); err != nil {
			return err
		}
		user.Tier = tier
		return printResult(op.out, newUserRow(user), fmt.Sprintf("%s is on the %s tier.", user.Label(), tier))
	})
}

func (p Program) deleteUser() *cobra.Command {
	command := &cobra.Command{
		Use: "delete USER", Short: "Delete a user's credential, grants and audit events", Args: takes("the user's id or email"),
		Long: "They can sign in again. To keep someone out, use the server's --allow.",
	}
	return p.onStore(command, func(ctx context.Context, op operator, args []string) error {
		user, err := op.admin.FindUser(ctx, args[0])
		if err != nil {
			return err
		}
		if err := op.admin.DeleteUser(ctx, user.Subject); err != nil {
			return err
		}
		return printResult(op.out, map[string]string{"deleted": user.Subject}, "Deleted "+user.Label()+".")
	})
}
