package cmd

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/app"
)

func (p Program) adminCommands() []*cobra.Command {
	return []*cobra.Command{
		group("clients", "List, add, pin and remove clients", p.listClients(), p.addClient(), p.pinClient(), p.removeClient()),
		group("grants", "List and revoke people's connections", p.listGrants(), p.revokeGrants()),
		group("users", "List users, set their tier, and delete them", p.listUsers(), p.setTier(), p.deleteUser()),
		group("keys", "Generate and rotate master keys", p.generateKey(), p.reencrypt()),
		p.auditCommand(), p.backupCommand(),
	}
}

// group can run, because cobra would otherwise answer a mistyped subcommand with help and success.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	parent := &cobra.Command{
		Use: name, Short: short, Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	parent.AddCommand(commands...)
	return parent
}

// operator is what an admin command works with.
type operator struct {
	store *storage.Store
	admin *app.Admin
	out   printer
}

// onStore makes a command run against a store that exists, which a server may be using too.
func (p Program) onStore(command *cobra.Command, run func(ctx context.Context, op operator, args []string) error) *cobra.Command {
	var (
		where storeSettings
		set   settings.Set
	)
	where.declare(&set, p)
	set.Bind(command.Flags())
	out := p.bindPrinter(command)
	command.Long = strings.TrimSpace(command.Short+".\n\n"+command.Long) +
		"\n\nGive it the --provider or --data-dir that the server has, and these if the server has them:\n" + set.VariableHelp()
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := settingsError(set.Load(p.Getenv)); err != nil {
			return err
		}
		store, err := p.openExisting(command.Context(), where)
		if err != nil {
			return err
		}
		op := operator{store: store, admin: app.NewAdmin(store, store, store, store.Vault(), store), out: *out}
		return errors.Join(run(command.Context(), op, args), store.Close())
	}
	return command
}

func (p Program) openExisting(ctx context.Context, where storeSettings) (*storage.Store, error) {
	opts, err := where.options(p.Getenv)
	if err == nil && where.provider.Name == "" && where.dataDir == "" && where.databaseURL == "" {
		opts.DataDir, err = p.onlyStoreIn(opts.DataDir)
	}
	if err != nil {
		return nil, err
	}
	opts.MustExist, opts.Log = true, loggerTo(p.Stderr, zap.WarnLevel)
	return storage.Open(ctx, opts)
}

// onlyStoreIn spares someone who runs one provider from naming it.
func (p Program) onlyStoreIn(root string) (string, error) {
	var found []string
	for _, definition := range p.Providers {
		if storage.HasSQLite(filepath.Join(root, definition.Name)) {
			found = append(found, definition.Name)
		}
	}
	switch len(found) {
	case 0:
		return "", fmt.Errorf("there is no store under %s; give the --data-dir or GATEHOUSE_DATABASE_URL that the server uses", root)
	case 1:
		return filepath.Join(root, found[0]), nil
	}
	return "", fmt.Errorf("there are stores for %s; choose one with --provider", strings.Join(found, " and "))
}

// takes checks that a command has one argument, not blank, for each name, and trims them.
func takes(names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		complete := len(args) == len(names)
		for i := range args {
			args[i] = strings.TrimSpace(args[i])
			complete = complete && args[i] != ""
		}
		if !complete {
			return fmt.Errorf("give %s; see %q", strings.Join(names, " and "), command.CommandPath()+" --help")
		}
		return nil
	}
}

// option declares a flag of one command, which unlike a setting is never read from the environment.
// It refuses a blank value, so that a script's unset variable cannot widen a filter.
func option[T any](command *cobra.Command, target *T, parse settings.Parser[T], name, usage string) {
	command.Flags().Func(name, usage, func(text string) (err error) {
		if text = strings.TrimSpace(text); text == "" {
			return errors.New("it is empty")
		}
		*target, err = parse(text)
		return err
	})
}
