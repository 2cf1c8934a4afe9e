package testkit

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/browser"
)

// Terminal is a person who reads a client's output. When it prints a sign-in URL, they approve
// in their browser, and follow the redirect to the client's loopback callback.
type Terminal struct {
	browser *browser.Browser
	link    *regexp.Regexp
	ctx     context.Context
	giveUp  func(error)
	output  output

	mu      sync.Mutex
	signIns int
}

// Terminal returns the writer for a client's output, read by the account's owner, and the context
// to run the client in. That ends when a sign-in fails or the client takes too long.
func (s *Server) Terminal(t testing.TB, account string) (context.Context, *Terminal) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(cancel)
	return ctx, &Terminal{
		browser: s.Browser(t, account), link: regexp.MustCompile(`(` + regexp.QuoteMeta(s.URL) + `/authorize\?\S+)\n`), ctx: ctx,
		giveUp: func(err error) { t.Errorf("signing in: %v", err); cancel() },
	}
}

func (term *Terminal) Write(p []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	n, err := term.output.Write(p)
	for _, match := range term.link.FindAllStringSubmatch(term.String(), -1)[term.signIns:] {
		term.signIns++
		if err := term.signIn(match[1]); err != nil {
			term.giveUp(err)
		}
	}
	return n, err
}

func (term *Terminal) signIn(location string) error {
	page, err := term.browser.SignIn(term.ctx, location, nil)
	if err != nil {
		return err
	}
	if callback, err := url.Parse(page.Location()); err != nil || !domain.IsLoopbackHost(callback.Hostname()) {
		return fmt.Errorf("no redirect to a loopback callback: %s", page)
	}
	// A client may print the URL a moment before it listens, since no person is this quick.
	for ; ; time.Sleep(50 * time.Millisecond) {
		if _, err := term.browser.Open(term.ctx, page.Location()); !errors.Is(err, syscall.ECONNREFUSED) {
			return err
		}
	}
}

// String returns everything that the client printed.
func (term *Terminal) String() string { return term.output.String() }

// SignIns counts the times that the client asked for a sign-in.
func (term *Terminal) SignIns() int {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.signIns
}

// FreePort returns a loopback port for a client that cannot pick its own. It lies below
// the range that the system hands out, so no other test is given it in the meantime.
func FreePort(t testing.TB) string {
	t.Helper()
	for range 100 {
		port := strconv.Itoa(10000 + rand.N(20000))
		if listener, err := net.Listen("tcp", "127.0.0.1:"+port); err == nil {
			Check(t, listener.Close())
			return port
		}
	}
	t.Fatal("no loopback port is free")
	return ""
}
