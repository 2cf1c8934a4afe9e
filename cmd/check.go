package cmd

import (
	"errors"
	"net/url"
	"strconv"

	"github.com/pkg/browser"
	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/internal/check"
)

func (p Program) checkCommand() *cobra.Command {
	var (
		set       settings.Set
		opts      check.Options
		noBrowser bool
	)
	settings.Switch(&set, &opts.Login, "login", "also sign in, list the tools, refresh and sign out")
	settings.Switch(&set, &noBrowser, "no-browser", "only print the sign-in URL")
	settings.Flag(&set, &opts.CallbackPort, parsePort, "callback-port", "", "port of the redirect URI http://127.0.0.1:PORT/callback (default any free one)")
	settings.Flag(&set, &opts.ClientID, settings.Text, "client-id", "", "sign in as this pre-registered client")
	settings.Secret(&set, &opts.ClientSecret, "GATEHOUSE_CLIENT_SECRET", "the secret of --client-id, if it has one")
	settings.Flag(&set, &opts.ClientMetadataURL, parseDocumentURL, "client-metadata-url", "", "sign in with this client ID metadata document, if the server takes them")
	settings.Flag(&set, &opts.Origin, parseBrowserOrigin, "origin", "", "fail unless a client in a web page of this origin can connect")
	settings.Flag(&set, &opts.Timeout, parseLifetime, "timeout", "15s", "how long to wait for each answer")
	set.Check(func() error {
		if opts.ClientSecret != "" && opts.ClientID == "" {
			return errors.New("GATEHOUSE_CLIENT_SECRET: give its client with --client-id")
		}
		return nil
	})
	command := &cobra.Command{
		Use:   "check URL",
		Short: "Diagnose any remote MCP server, as a client would meet it",
		Long: "Takes a client's path to a remote MCP server, and names the step that is broken and its fix.\n" +
			"Without --login it registers nothing and changes nothing.\n\nEnvironment:\n" + set.VariableHelp(),
		Example: "  gatehouse check https://mcp.example.com/mcp --login",
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one URL, as in: gatehouse check https://mcp.example.com/mcp")
			}
			endpoint, err := check.ParseEndpoint(args[0])
			if err := settingsError(errors.Join(err, set.Load(p.Getenv))); err != nil {
				return err
			}
			if !noBrowser {
				opts.OpenBrowser = func(location string) { _ = browser.OpenURL(location) } // it is printed too
			}
			return check.Run(command.Context(), p.Stdout, endpoint, opts)
		},
	}
	set.Bind(command.Flags())
	return command
}

func parsePort(text string) (int, error) {
	port, err := strconv.ParseUint(text, 10, 16)
	if err != nil {
		return 0, errors.New("use a port number up to 65535")
	}
	return int(port), nil
}

// parseDocumentURL keeps the spelling, because the URL is the client's id.
func parseDocumentURL(text string) (string, error) {
	if u, err := url.Parse(text); err != nil || u.Scheme != "https" || u.Host == "" || len(u.Path) < 2 {
		return "", errors.New("use an https:// URL with a path, such as https://app.example.com/client.json")
	}
	return text, nil
}
