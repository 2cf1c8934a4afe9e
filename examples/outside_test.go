// Package examples_test builds the examples as someone else would: in a module of their own, which cannot import internal/.
package examples_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const gatehouse = "github.com/gatehouse/gatehouse"

func TestExamplesWorkInAnotherModule(t *testing.T) {
	module := t.TempDir()
	run := func(args ...string) string {
		t.Helper()
		command := exec.CommandContext(t.Context(), "go", args...)
		command.Dir, command.Env = module, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
		out, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, out)
		}
		return string(out)
	}

	// Our own requirements stand in for "go mod tidy", which would need the network.
	checkout, err := filepath.Abs("..")
	testkit.Check(t, err)
	for _, name := range []string{"go.mod", "go.sum"} {
		content, err := os.ReadFile(filepath.Join(checkout, name))
		testkit.Check(t, err)
		testkit.Check(t, os.WriteFile(filepath.Join(module, name), content, 0o600))
	}
	run("mod", "edit", "-module=example.com/mine", "-require="+gatehouse+"@v0.0.0", "-replace="+gatehouse+"="+checkout)

	for example, want := range map[string]string{
		"notes":    `[{"text":"Alice's first note"},{"text":"Buy milk"}]`,
		"owntools": "Hello, alice@example.com",
	} {
		testkit.Check(t, os.CopyFS(filepath.Join(module, example), os.DirFS(example)))
		if out := run("run", "./"+example, "demo", "--once"); !strings.Contains(out, want) {
			t.Errorf("the demo of %s lacks %s:\n%s", example, want, out)
		}
	}
	if out := run("test", "-vet=off", "-v", "./notes"); !strings.Contains(out, "--- PASS: TestConformance/MCPToolset") {
		t.Errorf("the conformance suites did not run:\n%s", out)
	}
}
