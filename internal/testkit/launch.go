package testkit

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/cmd"
)

// running is a command under way.
type running struct {
	// stop interrupts it, as Ctrl-C does.
	stop context.CancelFunc
	// err may be read once done is closed.
	done chan struct{}
	err  error
	// process is nil when the command runs inside the test.
	process *os.Process
}

func (s *Server) launch(ctx context.Context, args []string, stdout, stderr io.Writer) *running {
	ctx, stop := context.WithCancel(ctx)
	r := &running{stop: stop, done: make(chan struct{})}
	env := maps.Clone(s.env)
	wait := func() error {
		return cmd.Program{
			Providers: []provider.Definition{s.definition}, Getenv: func(name string) string { return env[name] }, Stdout: stdout, Stderr: stderr,
		}.Run(ctx, args)
	}
	if s.binary != "" {
		wait = r.spawn(ctx, s.binary, args, env, stdout, stderr)
	}
	go func() {
		defer close(r.done)
		defer stop()
		r.err = wait()
	}()
	return r
}

func (r *running) spawn(ctx context.Context, binary string, args []string, env map[string]string, stdout, stderr io.Writer) (wait func() error) {
	var complaint output
	command := exec.CommandContext(ctx, binary, args...)
	command.Stdout, command.Stderr = stdout, io.MultiWriter(stderr, &complaint)
	command.Cancel = func() error { return command.Process.Signal(os.Interrupt) }
	for name, value := range env {
		command.Env = append(command.Env, name+"="+value)
	}
	if err := command.Start(); err != nil {
		return func() error { return err }
	}
	r.process = command.Process
	return func() error {
		if err := command.Wait(); !command.ProcessState.Success() {
			text := complaint.String()
			return fmt.Errorf("%w: %s", err, text[max(0, len(text)-1000):])
		}
		return nil
	}
}

// Crash runs a command as its own process, and kills it as kill -9 does, a delay after it has logged the text.
// It reports whether the command was still at work.
func (s *Server) Crash(t testing.TB, logged string, delay time.Duration, args ...string) bool {
	t.Helper()
	var log output
	r := s.launch(t.Context(), args, io.Discard, &log)
	for !strings.Contains(log.String(), logged) {
		select {
		case <-r.done:
			Check(t, r.err)
			return false
		case <-time.After(time.Millisecond):
		}
	}
	time.Sleep(delay)
	_ = r.process.Kill() // it may have ended
	<-r.done
	return r.err != nil
}
