package bench

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const connections = 32

// target is a server under load, with what has been measured of it.
type target struct {
	name, address string
	pid           int
	// requests has one for each active user. They take turns.
	requests [][]byte
	turn     atomic.Int64

	rates []float64
	calls int64
	cpu   time.Duration
}

func newTarget(name, address string, pid int, tokens []string) *target {
	t := &target{name: name, address: address, pid: pid}
	body := testkit.CallTool("", tool, "").Body
	for _, token := range tokens {
		t.requests = append(t.requests, fmt.Appendf(nil, "POST /mcp HTTP/1.1\r\nHost: %s\r\nAuthorization: Bearer %s\r\nContent-Type: application/json\r\n"+
			"Accept: application/json, text/event-stream\r\nMcp-Protocol-Version: 2025-11-25\r\nContent-Length: %d\r\n\r\n%s", address, token, len(body), body))
	}
	return t
}

// load keeps every connection busy for a while, and returns how many calls succeeded. A failure ends the benchmark.
func (t *target) load(b testing.TB, d time.Duration) int64 {
	first, until := t.turn.Load(), time.Now().Add(d)
	var clients errgroup.Group
	for range connections {
		clients.Go(func() error { return t.callUntil(until) })
	}
	testkit.Check(b, clients.Wait())
	return t.turn.Load() - first
}

// callUntil writes prepared bytes, so that the load takes little of the processor that it shares with the server.
func (t *target) callUntil(until time.Time) error {
	conn, err := net.Dial("tcp", t.address)
	if err != nil {
		return err
	}
	defer conn.Close()
	for reader := bufio.NewReader(conn); time.Now().Before(until); {
		if _, err := conn.Write(t.requests[t.turn.Add(1)%int64(len(t.requests))]); err != nil {
			return err
		}
		resp, err := http.ReadResponse(reader, nil)
		if err != nil {
			return err
		}
		body, err := io.ReadAll(resp.Body)
		resp.Body.Close()
		if err != nil || !bytes.Contains(body, []byte("Benchmark")) {
			return fmt.Errorf("%s answered %s: %s (%w)", t.name, resp.Status, body, err)
		}
	}
	return nil
}

// measure runs one round. The pause after it lets the server finish its background work, which counts as its own.
func (t *target) measure(b testing.TB, d time.Duration) {
	began, cpu := time.Now(), cpuTime(t.pid)
	calls := t.load(b, d)
	t.rates = append(t.rates, float64(calls)/time.Since(began).Seconds())
	time.Sleep(400 * time.Millisecond)
	t.calls, t.cpu = t.calls+calls, t.cpu+cpuTime(t.pid)-cpu
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// cpuTime returns a process's user and system time. Like memoryMB, it is zero except on Linux.
func cpuTime(pid int) (total time.Duration) {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	if fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:])); len(fields) > 12 {
		for _, field := range fields[11:13] {
			ticks, _ := strconv.Atoi(field)
			total += time.Duration(ticks) * 10 * time.Millisecond
		}
	}
	return total
}

// memoryMB returns a process's resident memory: VmRSS is the present amount, and VmHWM the highest.
func memoryMB(pid int, field string) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	var kibibytes float64
	_, rest, _ := strings.Cut(string(status), field+":")
	_, _ = fmt.Sscan(rest, &kibibytes)
	return kibibytes * 1024 / 1e6
}
