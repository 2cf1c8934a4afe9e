// Package chromium drives a real browser in tests.
package chromium

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

const patience = 3 * time.Minute

// Tab is a tab in a browser with a fresh profile. A CSP violation or a script error in it fails the test.
type Tab struct {
	t   testing.TB
	ctx context.Context

	mu       sync.Mutex
	problems []string
}

// Open starts the browser named by GATEHOUSE_TEST_CHROMIUM, or else the chromium on PATH.
func Open(t testing.TB) *Tab {
	t.Helper()
	path, err := exec.LookPath(cmp.Or(os.Getenv("GATEHOUSE_TEST_CHROMIUM"), "chromium"))
	if err != nil {
		testkit.Lacking(t, "Chromium")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.StartTimeout(patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // it will not start as root otherwise
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"),
	)
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	tab := &Tab{t: t}
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(tab.observe))
	tab.ctx = ctx
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		cancel()
		tab.mu.Lock()
		defer tab.mu.Unlock()
		for _, problem := range tab.problems {
			t.Errorf("the browser reported: %s", problem)
		}
	})
	tab.Run()
	return tab
}

func (tab *Tab) observe(event any) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	switch e := event.(type) {
	case *log.EventEntryAdded:
		if e.Entry.Source == log.EntrySourceSecurity || strings.Contains(e.Entry.Text, "Content Security Policy") {
			tab.problems = append(tab.problems, e.Entry.Text)
		}
	case *runtime.EventExceptionThrown:
		tab.problems = append(tab.problems, e.ExceptionDetails.Text+" in "+e.ExceptionDetails.URL)
	}
}

// Step is an action that yields nothing.
type Step = chromedp.Action[chromedp.Void]

// Run performs steps in the tab.
func (tab *Tab) Run(steps ...Step) {
	tab.t.Helper()
	testkit.Check(tab.t, chromedp.Do(tab.ctx, steps...))
}

// Read performs an action in the tab, and returns what it yields.
func Read[T any](tab *Tab, action chromedp.Action[T]) T {
	tab.t.Helper()
	value, err := chromedp.Run(tab.ctx, action)
	testkit.Check(tab.t, err)
	return value
}

// Navigate performs steps that lead to another page, and waits until it has loaded.
func (tab *Tab) Navigate(steps ...Step) {
	tab.t.Helper()
	_, err := chromedp.RunResponse(tab.ctx, steps...)
	testkit.Check(tab.t, err)
}

// WantText fails the test unless the page shows each of the texts.
func (tab *Tab) WantText(texts ...string) {
	tab.t.Helper()
	shown := Read(tab, chromedp.Evaluate[string]("document.body.innerText"))
	for _, text := range texts {
		if !strings.Contains(shown, text) {
			tab.t.Fatalf("the page does not show %q:\n%s", text, shown)
		}
	}
}

// CheckLayout fails the test if the page is wider than a phone or a desktop, light or dark.
// When GATEHOUSE_TEST_SCREENSHOTS names a folder, it also saves each look there.
func (tab *Tab) CheckLayout(name string) {
	tab.t.Helper()
	for _, look := range []struct {
		name, scheme string
		width        int64
	}{{"phone", "dark", 360}, {"phone", "light", 360}, {"desktop", "dark", 1100}, {"desktop", "light", 1100}} {
		tab.Run(chromedp.EmulateViewport(look.width, 720))
		_, err := chromedp.Call(tab.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: look.scheme}},
		})
		testkit.Check(tab.t, err)
		if width := Read(tab, chromedp.Evaluate[int64]("document.documentElement.scrollWidth")); width > look.width {
			tab.t.Errorf("%s is %d pixels wide on a %s of %d", name, width, look.name, look.width)
		}
		if dir := os.Getenv("GATEHOUSE_TEST_SCREENSHOTS"); dir != "" {
			png := Read(tab, chromedp.FullScreenshot(100))
			testkit.Check(tab.t, os.WriteFile(filepath.Join(dir, name+"-"+look.name+"-"+look.scheme+".png"), png, 0o600))
		}
	}
}
