package check

import (
	"fmt"
	"io"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	maxLine = 600
	// maxLink leaves room for any sign-in URL that a browser would take.
	maxLink = 16 << 10
	// minSecret keeps a placeholder such as "token" from blanking ordinary words.
	minSecret = 8
)

type verdict string

const (
	passed verdict = "ok"
	// doubtful is for what stops only some clients.
	doubtful verdict = "warn"
	failed   verdict = "FAIL"
)

// finding is the outcome of a step. Any of its text may have come from the server.
type finding struct {
	verdict verdict
	seen    string
	details []string
}

func pass(format string, args ...any) finding {
	return finding{verdict: passed, seen: fmt.Sprintf(format, args...)}
}

func warn(format string, args ...any) finding {
	return finding{verdict: doubtful, seen: fmt.Sprintf(format, args...)}
}

func fail(format string, args ...any) finding {
	return finding{verdict: failed, seen: fmt.Sprintf(format, args...)}
}

func (f finding) with(details ...string) finding {
	f.details = append(f.details, details...)
	return f
}

func (f finding) fix(format string, args ...any) finding {
	return f.with("Fix: " + fmt.Sprintf(format, args...))
}

// report is the only way to the terminal, so no server can move its cursor, forge a line or echo a secret there.
type report struct {
	out      io.Writer
	secrets  []string
	failures []string
}

// hide keeps secrets out of all later lines.
func (r *report) hide(secrets ...string) {
	for _, secret := range secrets {
		if len(secret) >= minSecret {
			r.secrets = append(r.secrets, secret)
		}
	}
}

func (r *report) clean(text string) string {
	for _, secret := range r.secrets {
		text = strings.ReplaceAll(text, secret, "…")
	}
	return domain.OneLine(text, maxLine)
}

func (r *report) add(step string, f finding) {
	if f.verdict == failed {
		r.failures = append(r.failures, step)
	}
	const row = "%-4s  %-17s  %s\n"
	fmt.Fprintf(r.out, row, f.verdict, step, r.clean(f.seen))
	for _, detail := range f.details {
		fmt.Fprintf(r.out, row, "", "", r.clean(detail))
	}
}

func (r *report) note(text string) { fmt.Fprintln(r.out, r.clean(text)) }

// link prints a URL whole and on its own line, to be copied.
func (r *report) link(invitation, location string) {
	fmt.Fprintf(r.out, "\n%s\n%s\n\n", invitation, domain.OneLine(location, maxLink))
}

func (r *report) conclude() error {
	if len(r.failures) > 0 {
		return fmt.Errorf("the check failed at: %s", strings.Join(r.failures, ", "))
	}
	return nil
}
