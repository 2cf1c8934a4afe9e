package bench

import (
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

var (
	rounds    = flag.Int("rounds", 7, "how many turns each server gets")
	roundTime = flag.Duration("round-time", 4*time.Second, "how long a turn lasts")
	manyUsers = flag.Int("users", 10_000, "active users of the large store; the small one has a tenth")
)

// The servers take turns, so that a change in the machine's speed touches all alike.
func BenchmarkToolCall(b *testing.B) {
	vendor := httptest.NewServer(http.HandlerFunc(stub))
	defer vendor.Close()
	sdk := startBaseline(b, "(b) go-sdk, no authentication", "sdk", vendor.URL)
	targets := []*target{startBaseline(b, "(a) bare net/http", "bare", vendor.URL), sdk}
	for _, database := range databases() {
		targets = append(targets, gatehouseTarget(b, database, *manyUsers/10), gatehouseTarget(b, database, *manyUsers))
	}
	for _, t := range targets {
		t.load(b, *roundTime)
	}
	for range *rounds {
		for _, t := range targets {
			t.measure(b, *roundTime)
		}
	}
	fmt.Printf("\n| Server | Calls a second | Range | Against (b) | Its CPU a call | Peak memory |\n|---|--:|--:|--:|--:|--:|\n")
	for _, t := range targets {
		fmt.Printf("| %s | %.0f | %.0f–%.0f | %.2f | %d µs | %.0f MB |\n", t.name, median(t.rates), slices.Min(t.rates), slices.Max(t.rates),
			median(t.rates)/median(sdk.rates), t.cpu.Microseconds()/t.calls, memoryMB(t.pid, "VmHWM"))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(targets[2].rates)/median(sdk.rates), "c/b")
}

// Ready is from starting the process to the first answer of /readyz, on a store that exists.
func BenchmarkStart(b *testing.B) {
	eachDatabase(b, func(b *testing.B, s *testkit.Server) {
		var milliseconds []float64
		for range *rounds {
			s.Stop(b)
			began := time.Now()
			s.Restart(b, testkit.Options{})
			s.Do(b, testkit.Request{Path: "/readyz"}).Want(b, http.StatusOK)
			milliseconds = append(milliseconds, time.Since(began).Seconds()*1000)
		}
		time.Sleep(*roundTime)
		b.ReportMetric(median(milliseconds), "ms-to-ready")
		b.ReportMetric(memoryMB(s.PID(), "VmRSS"), "MB-idle")
	})
}

// A sign-in is all of it: registration, the consent page, the key's check with the vendor, and the code's redemption.
func BenchmarkSignIn(b *testing.B) {
	eachDatabase(b, func(b *testing.B, s *testkit.Server) {
		b.ReportMetric(perSecond(func(int) { s.SignIn(b, "alice") }), "sign-ins/s")
	})
}

func BenchmarkRefresh(b *testing.B) {
	eachDatabase(b, func(b *testing.B, s *testkit.Server) {
		pairs := make([]testkit.Tokens, connections)
		for i := range pairs {
			pairs[i] = s.SignIn(b, "alice")
		}
		b.ReportMetric(perSecond(func(client int) { pairs[client] = s.Refresh(b, pairs[client]) }), "refreshes/s")
	})
}

func eachDatabase(b *testing.B, benchmark func(*testing.B, *testkit.Server)) {
	for _, database := range databases() {
		b.Run(database, func(b *testing.B) {
			s, _ := startGatehouse(b, database)
			benchmark(b, s)
			b.ReportMetric(0, "ns/op")
		})
	}
}

// perSecond has each client repeat a step for two rounds.
func perSecond(step func(client int)) float64 {
	var done atomic.Int64
	var clients sync.WaitGroup
	began := time.Now()
	for client := range connections {
		clients.Go(func() {
			for ; time.Since(began) < 2**roundTime; done.Add(1) {
				step(client)
			}
		})
	}
	clients.Wait()
	return float64(done.Load()) / time.Since(began).Seconds()
}

// The benchmark's parts must keep working between the times that someone runs it.
func TestEveryServerAnswersTheSameCall(t *testing.T) {
	vendor := httptest.NewServer(http.HandlerFunc(stub))
	defer vendor.Close()
	for _, server := range []*target{startBaseline(t, "bare", "bare", vendor.URL), startBaseline(t, "sdk", "sdk", vendor.URL), gatehouseTarget(t, "SQLite", 3)} {
		for server.load(t, 20*time.Millisecond) == 0 {
			t.Log("no call was made in time; trying again")
		}
	}
}
