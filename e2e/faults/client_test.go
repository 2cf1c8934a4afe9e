package faults

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/openphone"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

// This test waits out the 30 seconds that a request may take to arrive.
func TestSlowClientsAreCutOffAndHoldNobodyUp(t *testing.T) {
	s := testkit.Start(t, openphone.Provider(), testkit.Options{})
	tokens := s.SignIn(t, "alice")
	halfABody := func(path string) string {
		return fmt.Sprintf("POST %s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nContent-Length: 100\r\n\r\n{", path, tokens.Access)
	}
	type slowClient struct{ sends, isTold string }
	noLeak := watchGoroutines(t)
	together(t, map[string]slowClient{
		"nothing":             {},
		"half its headers":    {sends: "POST /mcp HTTP/1.1\r\nHost: localhost\r\n"},
		"half a message":      {halfABody("/mcp"), "did not arrive"},
		"half a registration": {halfABody("/register"), "did not arrive"},
		"half a consent form": {halfABody("/authorize"), "did not arrive"},
	}, func(t *testing.T, c slowClient) {
		conns := make([]net.Conn, 20)
		for i := range conns {
			conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL, "http://"))
			testkit.Check(t, err)
			defer conn.Close()
			testkit.Check(t, conn.SetDeadline(time.Now().Add(3*time.Minute)))
			_, err = io.WriteString(conn, c.sends)
			testkit.Check(t, err)
			conns[i] = conn
		}
		s.Do(t, testkit.ListTools(tokens.Access)).Want(t, http.StatusOK)
		for _, conn := range conns {
			if answer, err := io.ReadAll(conn); err != nil || !strings.Contains(string(answer), c.isTold) {
				t.Fatalf("got %q, %v; want the server to say %q and hang up", answer, err, c.isTold)
			}
		}
	})
	noLeak(s)
	stillSignedIn(t, s, tokens)
}
