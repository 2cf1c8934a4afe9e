package dashboard

import (
	"encoding/base64"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clickup"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

const adminToken = "sample:admin-token-0123456789"

func startWithToken(t *testing.T) deployment {
	t.Helper()
	return start(t, testkit.Options{Env: map[string]string{"GATEHOUSE_ADMIN_TOKEN": adminToken}})
}

func basic(user, password string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
}

func TestTheTokenOpensEveryRouteAndNothingElseDoes(t *testing.T) {
	t.Parallel()
	d := startWithToken(t)
	access := d.SignIn(t, "alice").Access
	for _, path := range adminPaths {
		for _, header := range []string{"Bearer " + adminToken, basic("anyone", adminToken), basic("", adminToken)} {
			d.admin.Do(t, with(testkit.Request{Path: path}, "Authorization", header, "Host", "gatehouse.internal:9742")).Want(t, http.StatusOK)
		}
		for _, header := range []string{"", "Bearer", "Bearer " + adminToken[1:], "Bearer " + access, basic(adminToken, ""), basic("", "")} {
			inURL := testkit.Request{Path: path + "?token=" + adminToken + "&access_token=" + adminToken}
			refusal := d.admin.Do(t, with(inURL, "Authorization", header)).Want(t, http.StatusUnauthorized)
			if challenge := refusal.Header.Get("WWW-Authenticate"); !strings.HasPrefix(challenge, "Basic ") {
				t.Errorf("a browser would not ask for a password on %q", challenge)
			}
		}
	}
	d.Do(t, testkit.ListTools(adminToken)).Want(t, http.StatusUnauthorized)
	if strings.Contains(d.Log()+d.Stdout(), adminToken) {
		t.Error("the token was printed")
	}
}

func TestWithoutATokenOnlyLoopbackHostsAreServed(t *testing.T) {
	t.Parallel()
	d := start(t, testkit.Options{Args: []string{"--allow-host", "*", "--allow-origin", "*"}})
	for _, path := range adminPaths {
		for _, host := range []string{"localhost", "LOCALHOST:1", "127.0.0.1:9742", "[::1]:9742"} {
			answer := d.admin.Do(t, with(testkit.Request{Path: path}, "Host", host, "Origin", "https://page.example")).Want(t, http.StatusOK)
			if answer.Header.Get("Access-Control-Allow-Origin") != "" || answer.Header.Get("Cache-Control") != "no-store" {
				t.Errorf("%s may be shared or kept: %v", path, answer.Header)
			}
		}
		for _, host := range []string{"page.example:9742", "localhost.page.example", "127.0.0.1.page.example"} {
			d.admin.Do(t, with(testkit.Request{Path: path}, "Host", host, "X-Forwarded-Host", "localhost")).Want(t, http.StatusForbidden, "GATEHOUSE_ADMIN_TOKEN")
		}
	}
}

func TestTheListenersShareNoRoute(t *testing.T) {
	t.Parallel()
	d := startWithToken(t)
	for _, path := range []string{"/metrics", jsonPath, "/dashboard.css", "/assets/dashboard.css", "/assets/dashboard.html"} {
		d.Do(t, testkit.Request{Path: path, Bearer: adminToken}).Want(t, http.StatusNotFound)
	}
	if home := d.Do(t, testkit.Request{Path: "/", Bearer: adminToken}).Want(t, http.StatusOK); strings.Contains(home.Body, "Sign-in success") {
		t.Error("the public home page is the dashboard")
	}
	for _, path := range []string{"/mcp", "/authorize", "/token", "/account"} {
		d.admin.Do(t, testkit.Request{Path: path, Bearer: adminToken}).Want(t, http.StatusNotFound)
	}
}

func TestTheListenerIsOffByDefault(t *testing.T) {
	t.Parallel()
	if s := testkit.Start(t, clickup.Provider(), testkit.Options{}); announced.MatchString(s.Stdout()) {
		t.Errorf("it is on: %s", s.Stdout())
	}
}

func TestBadSettingsStopTheServerWithTheirFix(t *testing.T) {
	t.Parallel()
	d := start(t, testkit.Options{})
	d.Stop(t)
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Check(t, err)
	defer taken.Close()
	for _, c := range []struct{ address, token, want string }{
		{"0.0.0.0:0", "", "GATEHOUSE_ADMIN_TOKEN is needed"},
		{":0", "", "GATEHOUSE_ADMIN_TOKEN is needed"},
		{"127.0.0.1:0", "hunter2", "at least 16 characters"},
		{"127.0.0.1:0", "a long token with spaces", "no spaces"},
		{"127.0.0.1:port", "", "use host:port"},
		{taken.Addr().String(), "", "choose another address with --admin-listen"},
	} {
		d.Setenv("GATEHOUSE_ADMIN_TOKEN", c.token)
		_, err := d.Run(t.Context(), "serve", "--listen", "127.0.0.1:0", "--admin-listen", c.address)
		if err == nil || !strings.Contains(err.Error(), c.want) || c.token != "" && strings.Contains(err.Error(), c.token) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
