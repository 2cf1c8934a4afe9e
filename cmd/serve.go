package cmd

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.uber.org/dig"
	"go.uber.org/fx"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/adapters/web"
	"github.com/gatehouse/gatehouse/domain"
)

// drainTimeout lets the longest tool call finish.
const drainTimeout = 65 * time.Second

func (p Program) serveCommand() *cobra.Command {
	command := &cobra.Command{Use: "serve", Short: "Run the server", Args: cobra.NoArgs}
	load := p.bindServeSettings(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		s, err := load()
		if err != nil {
			return err
		}
		return p.serve(command.Context(), s, func(listening net.Addr, origin domain.Origin) error {
			_, err := fmt.Fprintf(p.Stdout, "Gatehouse is serving %s on %s\n  URL for MCP clients:           %s\n  Callback URL for the provider: %s\n%s",
				s.store.provider.Name, listening, origin.Resource(), origin.String()+web.CallbackPath, s.admin.announce("  Dashboard and metrics:         %s\n"))
			return err
		})
	}
	return command
}

// providerSettings are one provider's own flags and variables.
type providerSettings struct {
	name  string
	set   settings.Set
	flags pflag.FlagSet
	open  provider.Open
}

// bindServeSettings gives the command the server's flags and every provider's.
// The function that it returns reads the server's and the chosen provider's.
func (p Program) bindServeSettings(command *cobra.Command) func() (*serveSettings, error) {
	var s serveSettings
	var set settings.Set
	s.declare(&set, p)
	set.Bind(command.Flags())
	command.Long = "Run the server.\n\nEvery flag is also GATEHOUSE_<FLAG> in the environment. These settings come\n" +
		"only from the environment, or from the file that <NAME>_FILE names:\n" + set.VariableHelp()
	providers := make([]providerSettings, len(p.Providers))
	for i, definition := range p.Providers {
		own := &providers[i]
		own.name, own.open = definition.Name, definition.Configure(&own.set)
		own.set.Bind(&own.flags)
		command.Flags().AddFlagSet(&own.flags)
		command.Long += own.set.VariableHelp()
	}
	return func() (*serveSettings, error) {
		problems := []error{set.Load(p.Getenv)}
		for i := range providers {
			if own := &providers[i]; own.name == s.store.provider.Name {
				s.openProvider, problems = own.open, append(problems, own.set.Load(p.Getenv))
			} else if s.store.provider.Name != "" {
				problems = append(problems, own.strayFlags())
			}
		}
		return &s, settingsError(errors.Join(problems...))
	}
}

func (own *providerSettings) strayFlags() (problems error) {
	own.flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			problems = errors.Join(problems, fmt.Errorf("--%s belongs to --provider %s; leave it out", flag.Name, own.name))
		}
	})
	return problems
}

// serve starts the graph, calls ready, and drains when ctx ends or ready fails.
func (p Program) serve(ctx context.Context, s *serveSettings, ready func(net.Addr, domain.Origin) error) (err error) {
	listener, origin, err := s.listener.listen()
	if err != nil {
		return err
	}
	defer listener.Close()
	s.policy.Origin = origin
	if err := s.admin.listen(); err != nil {
		return err
	}
	defer s.admin.close()

	// The store closes last, and also when the rest of the graph cannot be built and no hook would run.
	var store *storage.Store
	defer func() {
		if store != nil {
			err = errors.Join(err, store.Close())
		}
	}()
	failures := make(listenerFailures, 1)
	server := fx.New(fx.NopLogger, fx.Supply(p, s, s.policy, failures), supply(ctx), supply(listener), fx.Populate(&store), graph(), s.gateway.graph())
	if err := server.Err(); err != nil {
		return dig.RootCause(err)
	}
	if err := server.Start(ctx); err != nil {
		return err
	}
	if err = ready(listener.Addr(), origin); err == nil {
		select {
		case <-ctx.Done():
		case err = <-failures:
		}
	}
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	return errors.Join(err, server.Stop(drain))
}

// supply provides a value as its static type, which for an interface fx.Supply cannot.
func supply[T any](value T) fx.Option { return fx.Provide(func() T { return value }) }
