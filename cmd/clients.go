package cmd

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/adapters/oauth"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
)

type clientRow struct {
	ID           string              `json:"client_id"`
	Secret       string              `json:"client_secret,omitempty"`
	Name         string              `json:"client_name"`
	Source       domain.ClientSource `json:"source"`
	Public       bool                `json:"public"`
	RedirectURIs []string            `json:"redirect_uris"`
	CreatedAt    time.Time           `json:"created_at"`
	UsedAt       time.Time           `json:"last_approved_at,omitzero"`
}

func newClientRow(c domain.Client) clientRow {
	return clientRow{ID: c.ID, Name: c.Name, Source: c.Source, Public: c.Public, RedirectURIs: c.RedirectURIs(), CreatedAt: c.CreatedAt.UTC(), UsedAt: c.UsedAt}
}

func (r clientRow) cells() []string {
	return []string{r.ID, r.Name, string(r.Source), timeCell(r.UsedAt), strings.Join(r.RedirectURIs, " ")}
}

func (p Program) listClients() *cobra.Command {
	command := &cobra.Command{Use: "list", Short: "List the clients", Args: cobra.NoArgs}
	return p.onStore(command, func(ctx context.Context, op operator, _ []string) error {
		clients, err := op.store.Clients(ctx)
		if err != nil {
			return err
		}
		return printTable(op.out, clients, newClientRow, "ID", "NAME", "SOURCE", "LAST APPROVED", "REDIRECT URIS")
	})
}

func (p Program) addClient() *cobra.Command {
	var (
		name      string
		redirects []string
		public    bool
	)
	command := &cobra.Command{
		Use: "add --name NAME --redirect-uri URI", Short: "Register a client that cannot register itself", Args: cobra.NoArgs,
		Long: "It prints the client's id and secret. Only a hash of the secret is kept.",
	}
	option(command, &name, settings.Text, "name", "the `name` that the consent page shows")
	option(command, &redirects, func(uri string) ([]string, error) {
		_, err := domain.ParseRedirect(uri)
		return append(redirects, uri), err
	}, "redirect-uri", "a callback `URI` of the client; repeatable")
	command.Flags().BoolVar(&public, "public", false, "give it no secret, for an application that cannot keep one")
	return p.onStore(command, func(ctx context.Context, op operator, _ []string) error {
		if name == "" || len(redirects) == 0 {
			return errors.New("give --name, and at least one --redirect-uri")
		}
		client, err := domain.NewClient(name, redirects, nil)
		if err != nil {
			return err
		}
		client.Public = public
		client, secret, err := op.admin.AddClient(ctx, client)
		if err != nil {
			return err
		}
		added, lines := newClientRow(client), []string{"Added " + client.Name + ".", "Client id: " + client.ID}
		if added.Secret = secret.Reveal(); !public {
			lines = append(lines, "Client secret: "+added.Secret, "The secret cannot be shown again.")
		}
		return printResult(op.out, added, lines...)
	})
}

func (p Program) pinClient() *cobra.Command {
	command := &cobra.Command{
		Use: "pin FILE", Short: "Keep a client's metadata document, and never fetch it", Args: takes("the file that holds the document"),
		Long: "Use it when this server cannot reach the URL that is the client's id. Pinning\n" +
			"again replaces the document and keeps the client's grants.",
	}
	return p.onStore(command, func(ctx context.Context, op operator, args []string) error {
		if _, isURL := domain.DocumentHost(args[0]); isURL {
			return errors.New("pin takes a file; save the document at that URL, read it, and give the file's name")
		}
		document, err := settings.ReadText(args[0])
		if err != nil {
			return err
		}
		if bad, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(document), new(json.RawMessage))); ok {
			return fmt.Errorf("%s is not JSON: line %d: %w", args[0], 1+strings.Count(document[:bad.Offset], "\n"), bad)
		}
		client, err := oauth.ParseClientDocument("", []byte(document), nil)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		if client, err = op.admin.PinClient(ctx, client); err != nil {
			return err
		}
		return printResult(op.out, newClientRow(client),
			"Pinned "+client.Name+".", "Client id: "+client.ID, "Redirect URIs: "+strings.Join(client.RedirectURIs(), " "))
	})
}

func (p Program) removeClient() *cobra.Command {
	command := &cobra.Command{
		Use: "remove ID", Short: "Delete a client and end its grants", Args: takes("the client's id"),
		Long: "The client can register again. To keep one out, use the server's --allow-redirect.",
	}
	return p.onStore(command, func(ctx context.Context, op operator, args []string) error {
		if err := op.admin.RemoveClient(ctx, args[0]); err != nil {
			return err
		}
		return printResult(op.out, map[string]string{"removed": args[0]}, "Removed the client "+args[0]+", and ended its grants.")
	})
}
