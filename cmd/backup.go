package cmd

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/app"
)

func (p Program) backupCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "backup FILE", Short: "Write a consistent copy of a SQLite store to a new file", Args: takes("the file to write"),
		Long: "The server can keep running. To restore, put the copy in an empty folder as\n" +
			"gatehouse.db, and start the server there with the master keys that it had.",
	}
	return p.onStore(command, func(ctx context.Context, op operator, args []string) error {
		if err := op.store.Backup(ctx, args[0]); err != nil {
			return err
		}
		op.store.Record(app.AdminEvent("backup"))
		return printResult(op.out, map[string]string{"file": args[0]}, "Wrote "+args[0]+".",
			`It holds no master key, and cannot be restored without one: keep GATEHOUSE_KEYS, or the data folder's "keys" file, somewhere else.`)
	})
}
