package cmd

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/demo"
)

func (p Program) demoCommand() *cobra.Command {
	var (
		set     settings.Set
		chosen  provider.Definition
		address string
		once    bool
	)
	if len(p.Providers) > 0 {
		settings.Flag(&set, &chosen, p.findProvider, "provider", p.Providers[0].Name, "whose sandbox to use: "+p.providerNames())
	}
	settings.Switch(&set, &once, "once", "exit after the tour, instead of serving on")
	command := &cobra.Command{
		Use:   "demo",
		Short: "Take a real MCP client through sign-in and tool calls, against a sandbox",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := settingsError(set.Load(p.Getenv)); err != nil {
				return err
			}
			return p.demo(command.Context(), chosen, address, once)
		},
	}
	set.Bind(command.Flags())
	command.Flags().StringVar(&address, "listen", "127.0.0.1:0", "loopback address to listen on")
	return command
}

// demo runs the real server with the sandbox's settings alone, so that no real credential or store can be touched.
func (p Program) demo(ctx context.Context, chosen provider.Definition, address string, once bool) error {
	sandbox, err := demo.StartSandbox(chosen, nil)
	if err != nil {
		return err
	}
	defer sandbox.Close()
	dataDir, err := os.MkdirTemp("", "gatehouse-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dataDir)

	env := map[string]string{"GATEHOUSE_PROVIDER": chosen.Name, "GATEHOUSE_LISTEN": address, "GATEHOUSE_DATA_DIR": dataDir, "GATEHOUSE_LOG_LEVEL": "warn"}
	if !once {
		env["GATEHOUSE_ADMIN_LISTEN"] = "127.0.0.1:0"
	}
	maps.Copy(env, sandbox.Env)
	p.Getenv = func(name string) string { return env[name] }
	s, err := p.bindServeSettings(&cobra.Command{})()
	if err != nil {
		return errors.Join(errors.New("the demo cannot start"), err)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	return p.serve(ctx, s, func(_ net.Addr, origin domain.Origin) error {
		if err := demo.Tour(ctx, p.Stdout, origin, sandbox); err != nil || once {
			stop()
			return err
		}
		_, err := fmt.Fprintf(p.Stdout, "\nStill serving. Add %s to an MCP client, or open %s in a browser.\n%s%sCtrl-C stops it and deletes its data.\n",
			origin.Resource(), origin, sandbox.KeyHint(), s.admin.announce("The dashboard is at %s\n"))
		return err
	})
}
