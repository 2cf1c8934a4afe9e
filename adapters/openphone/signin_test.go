package openphone_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/openphone/internal/sandbox"
	"github.com/gatehouse/gatehouse/internal/browser"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// paste submits the consent form with a key.
func (r *rig) paste(key string) *browser.Page {
	r.T.Helper()
	flow := r.Flow(r.Register(r.T, testkit.PublicClient))
	page, err := r.Browser(r.T, "alice").SignIn(r.T.Context(), flow.URL(), url.Values{"api_key": {key}})
	testkit.Check(r.T, err)
	return page
}

func (r *rig) wantFormAgain(page *browser.Page, key, reason string) {
	r.T.Helper()
	if forms := page.Forms(); len(forms) != 1 || !forms[0].Fields.Has("api_key") || !strings.Contains(page.Text(), reason) {
		r.T.Errorf("want the form again with %q, got %s", reason, page)
	}
	if strings.Contains(page.Body+page.URL.String()+r.Log(), key) {
		r.T.Errorf("the key %q is in the page or the log", key)
	}
}

func TestWrongKeyShowsTheFormAgain(t *testing.T) {
	r := start(t)
	r.wantFormAgain(r.paste("not-the-right-key"), "not-the-right-key", "Quo did not accept this API key")
	r.wantFormAgain(r.paste(strings.Repeat("long", 200)), strings.Repeat("long", 200), "too long")

	person := r.Browser(t, "alice")
	again, err := person.SignIn(t.Context(), r.Flow(r.Register(t, testkit.PublicClient)).URL(), url.Values{"api_key": {"a-first-try"}})
	testkit.Check(t, err)
	done, err := person.Submit(t.Context(), again, url.Values{"api_key": {" " + sandbox.AliceKey + "\n"}})
	if err != nil || done.Callback().Get("code") == "" {
		t.Errorf("the second try did not sign in: %v, %s", err, done)
	}
}

func TestOutageIsNotCalledAWrongKey(t *testing.T) {
	r := start(t)
	for reason, f := range map[string]testkit.Fault{
		"Quo has a fault":      testkit.Answer(http.StatusBadGateway, `{"message":"no route for `+sandbox.AliceKey+`"}`),
		"could not be reached": testkit.HangUp,
		"rate limit": func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			w.Header().Set("Retry-After", "60")
			w.WriteHeader(http.StatusTooManyRequests)
		},
		"could not check the key": testkit.Answer(http.StatusBadRequest, `{"message":"Unknown version"}`),
		"just now":                testkit.Answer(http.StatusForbidden, `<html>Blocked</html>`),
		"not the expected JSON":   testkit.Answer(http.StatusOK, `<html>Maintenance</html>`),
		"named no workspace":      testkit.Answer(http.StatusOK, `{"data":{}}`),
	} {
		r.Intercept("GET /organization", f)
		page := r.paste(sandbox.AliceKey)
		r.wantFormAgain(page, sandbox.AliceKey, reason)
		if strings.Contains(page.Text(), "did not accept") {
			t.Errorf("%q was called a wrong key", reason)
		}
	}
}

func TestOnlyA401EndsTheCredential(t *testing.T) {
	r := start(t)
	read := testkit.CallTool(r.SignIn(t, "alice").Access, "openphone_contact_list", "")
	for _, status := range []int{400, 402, 403, 404, 409, 422, 500} {
		r.Intercept("GET", testkit.Answer(status, `{"message":"Unauthorized"}`))
		r.Do(t, read).Want(t, http.StatusOK, `"isError":true`)
	}
	r.Heal()
	r.Do(t, read).Want(t, http.StatusOK, "Dana")

	r.alice(func(w *sandbox.Workspace) { w.Keys = nil })
	r.Do(t, read).Want(t, http.StatusUnauthorized)
}

func TestColleaguesKeepTheirOwnKeys(t *testing.T) {
	r := start(t)
	const second = "sandbox-openphone-key-carol"
	r.alice(func(w *sandbox.Workspace) { w.Keys = append(w.Keys, second) })
	if page := r.paste(second); page.Callback().Get("code") == "" {
		t.Fatalf("the second key did not sign in: %s", page)
	}
	requests := r.During(func() { r.Call("workspace_get", `{}`) })
	if got := requests[0].Header.Get("Authorization"); got != sandbox.AliceKey {
		t.Errorf("Alice's call used the key %q", got)
	}
}

func TestWorkspacesAreApart(t *testing.T) {
	r := start(t)
	ids := r.sample()
	r.Client = r.Connect(t, "bob")
	r.Want(r.Call("workspace_get", `{}`), fields{"id": "ORbob"})
	r.Fails("message_get", `{"message_id":"`+ids.message+`"}`, "from this workspace")
	r.Refuses("contact_delete", `{"contact_id":"`+ids.contact+`"}`, "Not found")
}
