package dashboard

import (
	"html"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/browser"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// mishap is one way for a client to fail, with what the operator should then be told.
type mishap struct {
	name   string
	step   domain.Step
	reason string
	// cause makes a client with the name fail. One that has not said who it is goes by its user agent.
	cause func(t *testing.T, d deployment, client string)
}

var signInMishaps = []mishap{
	{"unsafe redirect URI", domain.StepRegister, "http://app.example/cb", func(t *testing.T, d deployment, client string) {
		d.Do(t, testkit.Request{Path: "/register", Body: `{"client_name":"` + client + `","redirect_uris":["http://app.example/cb"]}`})
	}},
	{"unregistered redirect URI", domain.StepAuthorize, "https://app.example/other", func(t *testing.T, d deployment, client string) {
		open(t, d.Browser(t, "alice"), d.flow(t, client).With(url.Values{"redirect_uri": {"https://app.example/other"}}).URL())
	}},
	{"no PKCE", domain.StepAuthorize, "requires PKCE", func(t *testing.T, d deployment, client string) {
		open(t, d.Browser(t, "alice"), d.flow(t, client).With(url.Values{"code_challenge": nil}).URL())
	}},
	{"cookies blocked", domain.StepConsent, "cookies are blocked", func(t *testing.T, d deployment, client string) {
		form := open(t, d.Browser(t, "alice"), d.flow(t, client).URL())
		submit(t, d.Browser(t, "alice"), form, nil)
	}},
	{"no button pressed", domain.StepConsent, "did not say", func(t *testing.T, d deployment, client string) {
		person := d.Browser(t, "alice")
		submit(t, person, open(t, person, d.flow(t, client).URL()), url.Values{"approved": {"perhaps"}})
	}},
	{"provider refuses its code", domain.StepProvider, "ClickUp", func(t *testing.T, d deployment, client string) {
		returnFromProvider(t, d, client, "code=stale")
	}},
	{"wrong verifier", domain.StepToken, "PKCE", func(t *testing.T, d deployment, client string) {
		flow := d.flow(t, client)
		flow.Verifier = strings.Repeat("v", 43)
		d.Do(t, flow.Redeem(flow.Code(t, "alice")))
	}},
	{"code never redeemed", domain.StepToken, "never came to redeem", func(t *testing.T, d deployment, client string) {
		d.flow(t, client).Code(t, "alice")
		testkit.Check(t, d.store(t).Sweep(t.Context(), time.Now().Add(6*time.Minute), 0))
	}},
}

var laterMishaps = []mishap{
	{"refresh after revocation", domain.StepRefresh, "has been revoked", func(t *testing.T, d deployment, client string) {
		d.Do(t, revoked(t, d, client).RefreshRequest())
	}},
	{"revoked access token", domain.StepBearer, "has been revoked", func(t *testing.T, d deployment, client string) {
		d.Do(t, with(testkit.ListTools(revoked(t, d, client).Access), "User-Agent", client))
	}},
	{"token without Bearer", domain.StepBearer, "Authorization: Bearer", func(t *testing.T, d deployment, client string) {
		d.Do(t, with(testkit.ListTools(""), "User-Agent", client, "Authorization", "just-the-token"))
	}},
	{"unknown host", domain.StepRequest, "--allow-host", func(t *testing.T, d deployment, client string) {
		d.Do(t, with(testkit.ListTools(""), "User-Agent", client, "Host", "mcp.example"))
	}},
	{"unknown origin", domain.StepRequest, "--allow-origin", func(t *testing.T, d deployment, client string) {
		d.Do(t, with(testkit.ListTools(""), "User-Agent", client, "Origin", "https://app.example"))
	}},
	{"URL without its path", domain.StepRequest, "This is the home page", func(t *testing.T, d deployment, client string) {
		d.Do(t, with(testkit.Request{Path: "/", Body: "{}"}, "User-Agent", client, "Accept", "application/json, text/event-stream"))
	}},
	{"URL with the wrong path", domain.StepRequest, "nothing at this address", func(t *testing.T, d deployment, client string) {
		d.Do(t, with(testkit.Request{Path: "/v1/mcp", Body: "{}"}, "User-Agent", client, "Accept", "application/json, text/event-stream"))
	}},
	{"unknown revision", domain.StepRequest, "2023-01-01", func(t *testing.T, d deployment, client string) {
		d.Do(t, with(testkit.ListTools(d.flow(t, client).Tokens(t, "alice").Access), "Mcp-Protocol-Version", "2023-01-01"))
	}},
	{"broken JSON", domain.StepRequest, "not valid JSON", func(t *testing.T, d deployment, client string) {
		d.Do(t, testkit.CallTool(d.flow(t, client).Tokens(t, "alice").Access, "clickup_task_get", `{"id":`))
	}},
	{"stream on another replica", domain.StepRequest, "sticky routing", func(t *testing.T, d deployment, client string) {
		request := testkit.ListTools(d.flow(t, client).Tokens(t, "alice").Access)
		request.Path = "/sse?sessionid=elsewhere"
		d.Do(t, request)
	}},
}

func TestEachFailureShowsItsClientStepAndReason(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		for i, m := range append(signInMishaps, laterMishaps...) {
			m.cause(t, d, m.name)
			failed := d.figures(t).FailedConnections
			if len(failed) != i+1 {
				t.Fatalf("%s: got %d failed connections, want %d: %+v", m.name, len(failed), i+1, failed)
			}
			got := failed[0].Latest
			if got.Details.ClientName != m.name && got.UserAgent != m.name || got.Details.Step != m.step || !strings.Contains(got.Details.Reason, m.reason) {
				t.Errorf("%s: got %+v; want step %s and a reason with %q", m.name, got, m.step, m.reason)
			}
			d.get(t, "/", "<b><bdi>"+m.name+"</bdi></b>", html.EscapeString(got.Details.Reason))
		}
		if got := d.figures(t).SignIns.Failed; got != len(signInMishaps) {
			t.Errorf("%d sign-ins are counted as failed, want %d", got, len(signInMishaps))
		}
	})
}

func TestOrdinaryTrafficIsNoFailure(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		client := d.Connect(t, "alice") // it starts with a request that has no token
		client.Call(t, "clickup_task_get", `{"task_id":"no-such-task"}`)
		d.Do(t, testkit.Request{Path: "/wp-login.php", Form: url.Values{}})
		d.Do(t, with(testkit.Request{Path: "/"}, "Host", "scanner.example"))
		person := d.Browser(t, "alice")
		submit(t, person, open(t, person, d.flow(t, "Unwanted").URL()), url.Values{"approved": {"false"}})
		d.record(t, domain.NewEvent(domain.EventTokenRejected, domain.Peer{}).Failed(domain.StepBearer, domain.ErrExpired).At(time.Now()))
		testkit.Check(t, d.store(t).Sweep(t.Context(), time.Now().Add(6*time.Minute), 0))

		got := d.figures(t)
		if len(got.FailedConnections)+len(got.Errors) > 0 || got.SignIns != (attempts{Succeeded: 1, Rate: 1}) || got.Recent[0].Type != domain.EventConsentRefused {
			t.Errorf("got %+v", got)
		}
	})
}

func TestSayingNoAtTheProviderIsShownButNotCounted(t *testing.T) {
	t.Parallel()
	d := start(t, testkit.Options{})
	returnFromProvider(t, d, "Unwanted", "error=access_denied")
	if got := d.figures(t); len(got.FailedConnections) != 1 || got.SignIns.Failed != 0 {
		t.Errorf("got %+v", got)
	}
}

func with(request testkit.Request, headers ...string) testkit.Request {
	request.Header = map[string]string{}
	for i := 0; i < len(headers); i += 2 {
		request.Header[headers[i]] = headers[i+1]
	}
	return request
}

func open(t *testing.T, person *browser.Browser, location string) *browser.Page {
	t.Helper()
	page, err := person.Open(t.Context(), location)
	testkit.Check(t, err)
	return page
}

func submit(t *testing.T, person *browser.Browser, form *browser.Page, changes url.Values) *browser.Page {
	t.Helper()
	page, err := person.Submit(t.Context(), form, changes)
	testkit.Check(t, err)
	return page
}

// returnFromProvider approves, and comes back to the callback with the provider's answer.
func returnFromProvider(t *testing.T, d deployment, client, answer string) {
	t.Helper()
	person := d.Browser(t, "alice").Within(d.URL)
	departure, err := url.Parse(submit(t, person, open(t, person, d.flow(t, client).URL()), nil).Location())
	testkit.Check(t, err)
	open(t, person, d.URL+"/auth/callback?"+answer+"&state="+departure.Query().Get("state"))
}

func revoked(t *testing.T, d deployment, client string) testkit.Tokens {
	t.Helper()
	tokens := d.flow(t, client).Tokens(t, "alice")
	d.Do(t, tokens.Client.Request("/revoke", url.Values{"token": {tokens.Refresh}})).Want(t, http.StatusOK)
	return tokens
}
