package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

var (
	buildDir string
	build    = sync.OnceValues(func() (_ string, err error) {
		if buildDir, err = os.MkdirTemp("", "gatehouse-test-"); err != nil {
			return "", err
		}
		binary := filepath.Join(buildDir, "gatehouse")
		if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", binary, "github.com/gatehouse/gatehouse/cmd/gatehouse").CombinedOutput(); err != nil {
			return "", fmt.Errorf("go build: %w\n%s", err, out)
		}
		return binary, nil
	})
)

// Binary builds the program, once, and returns its path. The package's TestMain must call [Main].
func Binary(t testing.TB) string {
	t.Helper()
	binary, err := build()
	Check(t, err)
	return binary
}

// Main runs a package's tests, and then deletes what [Binary] built.
func Main(m *testing.M) {
	m.Run()
	os.RemoveAll(buildDir)
}

// Lacking skips a test that cannot run on this machine, except in CI, where it fails it.
func Lacking(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI needs %s", what)
	}
	t.Skipf("this test needs %s", what)
}
