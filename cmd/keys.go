package cmd

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/app"
)

func (p Program) generateKey() *cobra.Command {
	command := &cobra.Command{Use: "generate", Short: "Print a new master key, for GATEHOUSE_KEYS", Args: cobra.NoArgs}
	out := p.bindPrinter(command)
	command.RunE = func(*cobra.Command, []string) error {
		key := storage.GenerateKey()
		return printResult(*out, map[string]string{"key": key}, key)
	}
	return command
}

func (p Program) reencrypt() *cobra.Command {
	command := &cobra.Command{
		Use: "reencrypt", Short: "Seal everything under the first master key", Args: cobra.NoArgs,
		Long: "Run it once every server lists the new key first. When it has finished, the\n" +
			"other keys can be dropped. If it is interrupted, run it again, and it goes on.",
	}
	return p.onStore(command, func(ctx context.Context, op operator, _ []string) error {
		var resealed, shownPercent int
		err := op.store.Reencrypt(ctx, app.AdminEvent("keys reencrypt"), func(done, total int) {
			if resealed = done; total > 0 && (done == 0 || 100*done/total > shownPercent) {
				shownPercent = 100 * done / total
				op.out.notef("%d of %d (%d%%)", done, total, shownPercent)
			}
		})
		if err != nil && ctx.Err() != nil {
			return fmt.Errorf("interrupted after %s; keep every key, and run this again to go on", counted(resealed, "value"))
		} else if err != nil {
			return err
		}
		summary := "Re-encrypted " + counted(resealed, "value") + ". The store now needs only the first key."
		if resealed == 0 {
			summary = "Everything was sealed with the first key already. To rotate, list a new key first."
		}
		return printResult(op.out, map[string]int{"reencrypted": resealed}, summary)
	})
}
