package e2e

import (
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestNoSecretIsReadableInTheDataFolderOrTheLog(t *testing.T) {
	eachSignIn(t, func(t *testing.T, s *testkit.Server) {
		flow := s.Flow(s.Register(t, confidentialClient))
		code := flow.Code(t, "alice")
		first := flow.Client.Tokens(t, s.Do(t, flow.Redeem(code)))
		second := s.Refresh(t, first)
		session := startSession(t, s, "alice")
		s.Do(t, whoAmI(s, second.Access)).Want(t, http.StatusOK)
		s.Do(t, testkit.ListTools(second.Refresh)).Want(t, http.StatusUnauthorized)
		s.Do(t, testkit.CallTool(session.Token, s.Sandbox.Calls[0].Tool, `{"note":"a-private-argument"}`)).Want(t, http.StatusOK, "isError")
		pending := newPerson(t, s, "bob").open(s.Flow(flow.Client).URL())
		newPerson(t, s, "bob").post(s.URL+"/auth/login", url.Values{"api_key": {"a-mistyped-key"}})

		credential, err := openStore(t, s).Vault().Get(t.Context(), session.User.ID)
		testkit.Check(t, err)
		secrets := map[string]string{
			"the vendor's token": credential.AccessToken.Reveal(), "the vendor's refresh token": credential.RefreshToken.Reveal(),
			"the client's secret": flow.Client.Secret, "the code": code, "the verifier": flow.Verifier, "a session token": session.Token,
			"an access token": first.Access, "the current access token": second.Access, "a refresh token": first.Refresh,
			"the current refresh token": second.Refresh, "a sign-in's id": pending.Forms()[0].Fields.Get("sign_in"),
			"a mistyped key": "a-mistyped-key", "a tool's argument": "a-private-argument",
		}
		wantHidden(t, secrets, readable(t, s)) // with the write-ahead log
		s.Stop(t)
		wantHidden(t, secrets, readable(t, s)) // with the last audit events
	})
}

// readable returns, by name, all that the server has written.
func readable(t *testing.T, s *testkit.Server) map[string]string {
	t.Helper()
	texts := map[string]string{"the log": s.Log(), "the output": s.Stdout()}
	files, err := os.ReadDir(s.DataDir)
	testkit.Check(t, err)
	for _, file := range files {
		content, err := os.ReadFile(filepath.Join(s.DataDir, file.Name()))
		testkit.Check(t, err)
		texts[file.Name()] = string(content)
		if info, err := file.Info(); err != nil || runtime.GOOS != "windows" && info.Mode() != 0o600 {
			t.Errorf("%s is not private: %v, %v", file.Name(), info, err)
		}
	}
	if !strings.Contains(texts["gatehouse.db"]+texts["gatehouse.db-wal"], "Server app") || !strings.Contains(texts["the log"], "Server app") {
		t.Fatal("the search would not find plain text")
	}
	return texts
}

func wantHidden(t *testing.T, secrets, texts map[string]string) {
	t.Helper()
	for what, secret := range secrets {
		// The end alone, since that is a token's signature, which fosite's own stores keep.
		end := secret[max(0, len(secret)-24):]
		for where, text := range texts {
			if end != "" && strings.Contains(text, end) {
				t.Errorf("%s holds %s", where, what)
			}
		}
	}
}
