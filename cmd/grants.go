package cmd

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
)

type grantRow struct {
	ID         string       `json:"id"`
	UserID     string       `json:"user_id"`
	User       string       `json:"user"`
	ClientID   string       `json:"client_id"`
	ClientName string       `json:"client_name"`
	Scope      domain.Scope `json:"scope"`
	CreatedAt  time.Time    `json:"created_at"`
	LastUsedAt time.Time    `json:"last_used_at"`
	ExpiresAt  time.Time    `json:"expires_at"`
}

func newGrantRow(g domain.Grant) grantRow {
	return grantRow{
		ID: g.ID, UserID: g.Identity.Subject, User: g.Identity.Label(), ClientID: g.ClientID, ClientName: g.ClientName,
		Scope: g.Scope, CreatedAt: g.CreatedAt, LastUsedAt: g.LastUsedAt, ExpiresAt: g.ExpiresAt,
	}
}

func (r grantRow) cells() []string {
	return []string{r.ID, r.User, r.ClientName, string(r.Scope), timeCell(r.LastUsedAt), timeCell(r.ExpiresAt)}
}

// bindGrantFilter gives the command --user and --client. The function that it returns reads them.
func bindGrantFilter(command *cobra.Command) func(context.Context, operator) (domain.GrantFilter, error) {
	var user, client string
	option(command, &user, settings.Text, "user", "only the grants of this `user`, by id or email")
	option(command, &client, settings.Text, "client", "only the grants of the client with this `id`")
	return func(ctx context.Context, op operator) (domain.GrantFilter, error) {
		if user == "" {
			return domain.GrantFilter{ClientID: client}, nil
		}
		found, err := op.admin.FindUser(ctx, user)
		return domain.GrantFilter{Subject: found.Subject, ClientID: client}, err
	}
}

func (p Program) listGrants() *cobra.Command {
	command := &cobra.Command{Use: "list", Short: "List the live grants: one for each connection of a client by a person", Args: cobra.NoArgs}
	readFilter := bindGrantFilter(command)
	return p.onStore(command, func(ctx context.Context, op operator, _ []string) error {
		filter, err := readFilter(ctx, op)
		if err != nil {
			return err
		}
		grants, err := op.store.Grants(ctx, filter)
		if err != nil {
			return err
		}
		return printTable(op.out, grants, newGrantRow, "ID", "USER", "CLIENT", "SCOPE", "LAST USED", "EXPIRES")
	})
}

func (p Program) revokeGrants() *cobra.Command {
	command := &cobra.Command{
		Use: "revoke [ID]", Short: "End one grant, or those of a user or a client",
		Long: "Their tokens stop working on every server within a second.",
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			return takes("one grant's id")(command, args)
		},
	}
	readFilter := bindGrantFilter(command)
	return p.onStore(command, func(ctx context.Context, op operator, args []string) error {
		filter, err := readFilter(ctx, op)
		if err != nil {
			return err
		}
		if len(args) > 0 {
			filter.ID = args[0]
		}
		if filter == (domain.GrantFilter{}) {
			return errors.New("say what to revoke: a grant's id, --user or --client")
		}
		ended, err := op.admin.RevokeGrants(ctx, filter)
		if err != nil {
			return err
		}
		return printResult(op.out, map[string]int{"revoked": ended}, "Revoked "+counted(ended, "grant")+".")
	})
}
