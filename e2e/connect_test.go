package e2e

import (
	"net/http"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestAClientThatKnowsOnlyTheURLSignsInAndCallsTools(t *testing.T) {
	eachSignIn(t, func(t *testing.T, s *testkit.Server) {
		client := s.Connect(t, "alice")
		for i, call := range s.Sandbox.Calls {
			result := client.Call(t, call.Tool, call.Arguments)
			if result.IsError || i == 0 && !strings.Contains(strings.ToLower(result.Text), "alice") {
				t.Errorf("%s answered %+v", call.Tool, result)
			}
		}
	})
}

func TestTwoPeopleAtOnceSeeOnlyTheirOwnData(t *testing.T) {
	eachSignIn(t, func(t *testing.T, s *testkit.Server) {
		// One registration serves both, as a hosted client's does.
		client := s.Register(t, testkit.PublicClient)
		var calls sync.WaitGroup
		for own, other := range map[string]string{"alice": "bob", "bob": "alice"} {
			request := whoAmI(s, s.Flow(client).Tokens(t, own).Access)
			for range 25 {
				calls.Go(func() {
					resp, err := s.Try(t.Context(), request)
					if body := strings.ToLower(resp.Body); err != nil || !strings.Contains(body, own) || strings.Contains(body, other) {
						t.Errorf("%s got %s, %v", own, resp, err)
					}
				})
			}
		}
		calls.Wait()
	})
}

func TestARequestWithoutATokenIsToldWhereToSignIn(t *testing.T) {
	t.Parallel()
	s := startPasting(t)
	challenge := s.Do(t, testkit.ListTools("")).Want(t, http.StatusUnauthorized).Header.Get("WWW-Authenticate")
	if want := `Bearer resource_metadata="` + s.URL + `/.well-known/oauth-protected-resource/mcp", scope="tools:read tools:write"`; challenge != want {
		t.Errorf("got the challenge %s; want %s", challenge, want)
	}
}

func TestDemoCompletesWithNoSetUp(t *testing.T) {
	t.Parallel()
	for _, definition := range providers {
		demo := exec.CommandContext(t.Context(), testkit.Binary(t), "demo", "--provider", definition.Name, "--once")
		demo.Env = []string{"TMPDIR=" + t.TempDir()}
		if out, err := demo.CombinedOutput(); err != nil || !strings.Contains(string(out), "> "+definition.Name+"_") {
			t.Errorf("%s: %v\n%s", definition.Name, err, out)
		}
	}
}
