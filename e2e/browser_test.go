package e2e

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/internal/testkit/chromium"
)

// listeningFlow is a flow whose client really receives the browser, on an origin of its own.
func listeningFlow(t *testing.T, s *testkit.Server) *testkit.Flow {
	client := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "Back in the client") }))
	t.Cleanup(client.Close)
	return s.Flow(s.Register(t, `{"client_name":"Claude Code","redirect_uris":["`+client.URL+`/callback"]}`))
}

func redeemFromTab(t *testing.T, s *testkit.Server, flow *testkit.Flow, tab *chromium.Tab) testkit.Tokens {
	t.Helper()
	tab.WantText("Back in the client")
	arrived, err := url.Parse(chromium.Read(tab, chromedp.Location()))
	testkit.Check(t, err)
	return flow.Client.Tokens(t, s.Do(t, flow.Redeem(arrived.Query().Get("code"))))
}

func TestChromiumConsentsWithAPastedKeyByKeyboard(t *testing.T) {
	tab, s := chromium.Open(t), startPasting(t)
	flow := listeningFlow(t, s)
	tab.Navigate(chromedp.Navigate(flow.URL()))
	tab.CheckLayout("consent-key")

	// Tab to "Read-only" and tick it, then to the key.
	tab.Navigate(chromedp.KeyEvent(kb.Tab + " " + kb.Tab + "a-wrong-key" + kb.Enter))
	tab.WantText("did not accept")
	tab.CheckLayout("consent-wrong-key")
	tab.Navigate(chromedp.KeyEvent(s.Account(t, "alice").Secret + kb.Enter))
	if tokens := redeemFromTab(t, s, flow, tab); tokens.Scope != "tools:read" {
		t.Errorf("the choice of read-only was lost: %s", tokens.Scope)
	}

	tab.Navigate(chromedp.Navigate(s.Flow(flow.Client).URL()))
	tab.Navigate(chromedp.Click(chromedp.CSS(`[name=approved][value=false]`))) // with no key filled in
	if arrived := chromium.Read(tab, chromedp.Location()); !strings.Contains(arrived, "error=access_denied") {
		t.Errorf("denying led to %s", arrived)
	}
}

func TestChromiumConsentsThroughAProviderAndManagesTheAccount(t *testing.T) {
	tab, s := chromium.Open(t), startRedirecting(t)
	flow := listeningFlow(t, s)
	tab.Navigate(chromedp.Navigate(flow.URL()))
	tab.CheckLayout("consent")
	tab.Navigate(chromedp.KeyEvent(kb.Tab + kb.Tab + kb.Enter))
	tokens := redeemFromTab(t, s, flow, tab)
	s.Do(t, whoAmI(s, tokens.Access)).Want(t, http.StatusOK)

	tab.Navigate(chromedp.Navigate(s.URL + "/auth/login"))
	tab.CheckLayout("session-token")
	script := chromium.Read(tab, chromedp.Text(chromedp.CSS("#token")))
	tab.Run(chromedp.Click(chromedp.CSS("[data-copy]")))
	chromium.Read(tab, chromedp.Poll[bool](`document.querySelector("[data-copy]").textContent != "Copy"`))

	tab.Navigate(chromedp.Navigate(s.URL + "/account"))
	tab.CheckLayout("account-sign-in")
	tab.Navigate(chromedp.Click(chromedp.CSS("button.primary")))
	tab.WantText("Claude Code", "Session token")
	tab.CheckLayout("account")
	tab.Navigate(chromedp.Click(chromedp.CSS(`[aria-label="Revoke Claude Code"]`)))
	s.Do(t, whoAmI(s, tokens.Access)).Want(t, http.StatusUnauthorized)
	s.Do(t, whoAmI(s, script)).Want(t, http.StatusOK)

	tab.Run(chromedp.Click(chromedp.CSS("summary")))
	tab.Navigate(chromedp.Click(chromedp.CSS("button.danger")))
	tab.WantText("Your data has been deleted")
	s.Do(t, whoAmI(s, script)).Want(t, http.StatusUnauthorized)
}

func TestChromiumShowsTheHomeAndErrorPagesAndLongNames(t *testing.T) {
	tab, s := chromium.Open(t), startRedirecting(t)
	tab.Navigate(chromedp.Navigate(s.URL))
	tab.WantText(s.URL+"/mcp", "Claude", "ChatGPT", "Cursor", "VS Code")
	tab.CheckLayout("home")

	long := strings.Repeat("W", 300)
	flow := s.Flow(s.Register(t, `{"client_name":"`+long+`","redirect_uris":["app://`+long+`"]}`))
	tab.Navigate(chromedp.Navigate(flow.URL()))
	tab.CheckLayout("consent-long")
	tab.Navigate(chromedp.Navigate(flow.With(url.Values{"redirect_uri": {"https://other.example/cb"}}).URL()))
	tab.WantText("not one that the application registered")
	tab.CheckLayout("error")
}
