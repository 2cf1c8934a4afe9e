package dashboard

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/cmd"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestTheDemoOffersADashboardWithItsOwnSignIn(t *testing.T) {
	t.Parallel()
	ctx, interrupt := context.WithCancel(t.Context())
	printed, stdout := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		defer stdout.Close()
		demo := cmd.Program{Providers: []provider.Definition{clickup.Provider()}, Getenv: func(string) string { return "" }, Stdout: stdout, Stderr: io.Discard}
		ended <- demo.Run(ctx, []string{"demo"})
	}()
	defer func() {
		interrupt()
		testkit.Check(t, <-ended)
	}()

	var dashboard string
	for lines := bufio.NewScanner(printed); lines.Scan() && !strings.HasPrefix(lines.Text(), "Ctrl-C"); {
		if address, ok := strings.CutPrefix(lines.Text(), "The dashboard is at "); ok {
			dashboard = address
		}
	}
	d := deployment{admin: &testkit.Server{URL: dashboard, HTTP: &http.Client{}}}
	want(t, "sign-ins", d.figures(t).SignIns, attempts{Succeeded: 1, Rate: 1})
}
