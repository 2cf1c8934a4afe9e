package faults

import (
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// A file size limit of zero fails the server's writes as a full disk would.
func TestAFullDiskIsAnOutageThatLosesNothing(t *testing.T) {
	t.Parallel()
	s := testkit.Start(t, openphone.Provider(), testkit.Options{Binary: testkit.Binary(t)})
	outlastsUnwritableStore(t, s, func() func() {
		var usual unix.Rlimit
		testkit.Check(t, unix.Prlimit(s.PID(), unix.RLIMIT_FSIZE, nil, &usual))
		testkit.Check(t, unix.Prlimit(s.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Max: usual.Max}, nil))
		return func() { testkit.Check(t, unix.Prlimit(s.PID(), unix.RLIMIT_FSIZE, &usual, nil)) }
	})
}
