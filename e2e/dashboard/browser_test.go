package dashboard

import (
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/chromium"
)

func TestChromiumShowsTheDashboard(t *testing.T) {
	tab, d := chromium.Open(t), start(t, testkit.Options{})
	tab.Navigate(chromedp.Navigate(d.admin.URL))
	tab.WantText("no attempts", "Nothing has happened yet.")
	tab.CheckLayout("dashboard-empty")

	d.record(t, sampleDay()...)
	for _, account := range []string{"alice", "bob", "alice"} {
		d.Refresh(t, d.flow(t, "Sample editor").Tokens(t, account))
	}
	d.Do(t, revoked(t, d, "Sample agent").RefreshRequest())
	returnFromProvider(t, d, "Sample CLI", "code=stale")
	open(t, d.Browser(t, "alice"), d.flow(t, "Sample chat app").With(url.Values{"redirect_uri": {"https://app.example/other"}}).URL())
	tab.Navigate(chromedp.Navigate(d.admin.URL))
	tab.WantText("Sample chat app", "Authorization", "not one that the application registered", "Provider sign-in", "Token refreshed")
	tab.CheckLayout("dashboard")
	const fill = `[...document.querySelectorAll(".chart svg")].map(svg =>
		Math.round(100 * svg.firstElementChild.getBoundingClientRect().height / svg.clientHeight))`
	want(t, "how much of each chart its tallest bar fills", chromium.Read(tab, chromedp.Evaluate[[]int](fill)), []int{100, 100})
}

func TestChromiumSignsInWithTheTokenAndShowsStrangersTextAsText(t *testing.T) {
	tab, d := chromium.Open(t), startWithToken(t)
	const markup = "<img src=x><b id=injected>"
	long := strings.Repeat("W", 300)
	for _, text := range []string{markup, long} {
		flow := d.flow(t, text).With(url.Values{"redirect_uri": {"https://app.example/" + text}})
		d.Do(t, with(testkit.Request{Path: "/authorize?" + flow.Query.Encode()}, "User-Agent", text))
	}
	// Chromium takes this for the answer to its password prompt, which a test cannot reach, and sends it in a header.
	prompted, err := url.Parse(d.admin.URL)
	testkit.Check(t, err)
	prompted.User = url.UserPassword("operator", adminToken)
	tab.Navigate(chromedp.Navigate(prompted.String()))
	tab.Navigate(chromedp.Navigate(d.admin.URL))

	tab.WantText(markup, long[:70])
	tab.CheckLayout("dashboard-long")
	want(t, "injected elements and scripts", chromium.Read(tab, chromedp.Evaluate[int](`document.querySelectorAll("#injected, script").length`)), 0)
	want(t, "the styled layout", chromium.Read(tab, chromedp.Evaluate[string](`getComputedStyle(document.querySelector("main")).display`)), "grid")
	policy := d.admin.Do(t, testkit.Request{Path: "/", Bearer: adminToken}).Header.Get("Content-Security-Policy")
	if !strings.HasPrefix(policy, "default-src 'none';") || strings.Contains(policy, "script-src") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
}

// sampleDay makes up the hours before the test, so that the charts have a shape.
func sampleDay() (events []domain.Event) {
	random, now := rand.New(rand.NewPCG(1, 2)), time.Now()
	sample := domain.Grant{ClientName: "Sample editor"}
	for ago := 23; ago > 0; ago-- {
		at, busy := now.Add(-time.Duration(ago)*time.Hour), 1+min(ago, max(17-ago, 0))
		for range busy + random.IntN(3) {
			events = append(events, sample.Event(domain.EventTokenIssued, domain.Peer{}).Took(time.Duration(4000+random.IntN(12000))*time.Millisecond).At(at))
		}
		for range 4*busy + random.IntN(8) {
			events = append(events, sample.Event(domain.EventTokenRefreshed, domain.Peer{}).At(at))
		}
		if ago == 6 || ago == 7 {
			outage := domain.ErrUnavailable.Withf("The sandbox is not answering.")
			failure := sample.Event(domain.EventAuthFailure, domain.Peer{}).Failed(domain.StepProvider, outage).At(at)
			events = append(events, failure, failure)
		}
	}
	return events
}
