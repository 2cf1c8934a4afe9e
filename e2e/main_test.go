package e2e

import (
	"net/url"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/adapters/provider"
	"github.com/gatehouse/gatehouse/adapters/storage"
	"github.com/gatehouse/gatehouse/internal/browser"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var providers = []provider.Definition{clickup.Provider(), openphone.Provider(), clerk.Provider(), oidc.Provider()}

// eachSignIn runs a test against a server for every way to sign in.
func eachSignIn(t *testing.T, test func(*testing.T, *testkit.Server)) {
	t.Parallel()
	run := func(name string, definition provider.Definition, opts testkit.Options) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, testkit.Start(t, definition, opts))
		})
	}
	for _, definition := range providers {
		run(definition.Name, definition, testkit.Options{})
	}
	run("clickup with a personal token", clickup.Provider(), testkit.Options{Env: map[string]string{"CLICKUP_CLIENT_ID": "", "CLICKUP_CLIENT_SECRET": ""}})
}

// startRedirecting serves a provider that signs people in on its own site.
func startRedirecting(t *testing.T) *testkit.Server {
	t.Helper()
	return testkit.Start(t, clickup.Provider(), testkit.Options{})
}

// startPasting serves a provider whose people paste a key.
func startPasting(t *testing.T, args ...string) *testkit.Server {
	t.Helper()
	return testkit.Start(t, openphone.Provider(), testkit.Options{Args: args})
}

// whoAmI is a read whose answer names the account.
func whoAmI(s *testkit.Server, token string) testkit.Request {
	return testkit.CallTool(token, s.Sandbox.Calls[0].Tool, s.Sandbox.Calls[0].Arguments)
}

// openStore opens a running server's store, as an admin command would.
func openStore(t *testing.T, s *testkit.Server) *storage.Store {
	t.Helper()
	store, err := storage.Open(t.Context(), storage.Options{DataDir: s.DataDir, MustExist: true})
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, store.Close()) })
	return store
}

// person is a browser whose failures fail the test.
type person struct {
	t *testing.T
	*browser.Browser
}

func newPerson(t *testing.T, s *testkit.Server, account string) person {
	return person{t, s.Browser(t, account)}
}

// within returns the same person, stopping at a redirect to any other origin.
func (p person) within(origin string) person { return person{p.t, p.Within(origin)} }

func (p person) open(location string) page { return p.got(p.Open(p.t.Context(), location)) }

func (p person) post(location string, fields url.Values) page {
	return p.got(p.Post(p.t.Context(), location, fields))
}

func (p person) submit(form page, changes url.Values) page {
	return p.got(p.Submit(p.t.Context(), form.Page, changes))
}

func (p person) signIn(location string, changes url.Values) page {
	return p.got(p.SignIn(p.t.Context(), location, changes))
}

func (p person) got(loaded *browser.Page, err error) page {
	p.t.Helper()
	testkit.Check(p.t, err)
	return page{p.t, loaded}
}

type page struct {
	t *testing.T
	*browser.Page
}

// want fails the test unless the page has the status and shows each of the texts.
func (p page) want(status int, texts ...string) page {
	p.t.Helper()
	testkit.Response{Status: p.Status, Body: p.Text()}.Want(p.t, status, texts...)
	return p
}

// lacks fails the test if the page's source holds any of the texts.
func (p page) lacks(texts ...string) page {
	p.t.Helper()
	for _, text := range texts {
		if strings.Contains(p.Body, text) {
			p.t.Fatalf("the page holds %q: %s", text, p.Page)
		}
	}
	return p
}

// code returns the code that the page redirects with.
func (p page) code() string {
	p.t.Helper()
	if !p.Callback().Has("code") {
		p.t.Fatalf("there is no code: %s", p.Page)
	}
	return p.Callback().Get("code")
}
