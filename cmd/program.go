// Package cmd is Gatehouse's command line, and the fx graph that wires its ports to adapters.
// A program of your own is a main that calls [Main] with your providers.
package cmd

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/adapters/provider"
)

// Main runs the command line with the process's arguments and environment, and exits with status 1 if it fails.
// The first SIGINT or SIGTERM drains the server, and a second stops it at once.
func Main(providers ...provider.Definition) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	program := Program{Providers: providers, Getenv: os.Getenv, Stdout: os.Stdout, Stderr: os.Stderr}
	reserved := headroom()
	err := program.Run(ctx, os.Args[1:])
	runtime.KeepAlive(reserved)
	if err != nil {
		fmt.Fprintln(os.Stderr, "gatehouse:", err)
		os.Exit(1)
	}
}

// Program is the command line with its surroundings made explicit, for tests and for embedding. Set every field.
type Program struct {
	Providers []provider.Definition
	Getenv    func(name string) string
	// Stdout takes a command's output, and Stderr its log.
	Stdout, Stderr io.Writer
}

// Run runs one command. A server drains and returns nil when ctx ends.
func (p Program) Run(ctx context.Context, args []string) error {
	root := &cobra.Command{
		Use:           "gatehouse",
		Short:         "A remote MCP server with its own OAuth 2.1 authorization server",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean the process's own
	root.SetOut(p.Stdout)
	root.SetErr(p.Stderr)
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, command.CommandPath()+" --help")
	})
	root.AddCommand(p.serveCommand(), p.demoCommand(), p.checkCommand(), versionCommand())
	root.AddCommand(p.adminCommands()...)
	return root.ExecuteContext(ctx)
}

func (p Program) providerNames() string {
	names := make([]string, len(p.Providers))
	for i, definition := range p.Providers {
		names[i] = definition.Name
	}
	return strings.Join(names, ", ")
}

func (p Program) findProvider(name string) (provider.Definition, error) {
	for _, definition := range p.Providers {
		if strings.EqualFold(definition.Name, name) {
			return definition, nil
		}
	}
	return provider.Definition{}, fmt.Errorf("use one of %s", p.providerNames())
}

// settingsError lists a command's bad settings, one a line.
func settingsError(problems error) error {
	if problems == nil {
		return nil
	}
	return fmt.Errorf("check these settings:\n  - %s", strings.ReplaceAll(problems.Error(), "\n", "\n  - "))
}
