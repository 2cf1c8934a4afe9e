// Package sandbox is a stateful stand-in for ClickUp, with the traps that ClickUp is known to have.
// It shares no type with the client, so that a mistake in one is not mirrored in the other.
package sandbox

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/gatehouse/gatehouse/adapters/provider"
)

const maxBodyBytes = 8 << 20

// Server serves the accounts "alice", who has one workspace, and "bob", who has two others.
type Server struct {
	// TokenLifetime, if set before serving, makes OAuth tokens expire and come with a refresh token.
	TokenLifetime time.Duration

	mux      *http.ServeMux
	mu       sync.Mutex
	accounts []*account
	// grants holds whatever a client can present: codes and tokens, each under a prefix that says which.
	grants map[string]grant
}

// New returns a server that holds the sample data.
func New() *Server {
	s := &Server{mux: http.NewServeMux(), accounts: sampleAccounts(), grants: map[string]grant{}}
	for _, account := range s.accounts {
		s.grants[account.personalToken] = grant{account: account}
	}
	s.mux.HandleFunc("GET /authorize", s.authorize)
	s.handle("POST /api/v2/oauth/token", s.issueToken)
	for pattern, handle := range routes() {
		s.handle(strings.Replace(pattern, " ", " /api", 1), s.authenticated(handle))
	}
	return s
}

// At describes the server as it will be served at baseURL.
func (s *Server) At(baseURL string) provider.Sandbox {
	return provider.Sandbox{
		Handler: s.mux,
		Env: map[string]string{
			"GATEHOUSE_CLICKUP_API_URL": baseURL + "/api", "GATEHOUSE_CLICKUP_AUTHORIZE_URL": baseURL + "/authorize",
			"CLICKUP_CLIENT_ID": clientID, "CLICKUP_CLIENT_SECRET": ClientSecret, "GATEHOUSE_UPSTREAM_RATE": "0",
		},
		Accounts: []provider.SandboxAccount{{Name: "alice", Secret: AliceToken}, {Name: "bob", Secret: BobToken}},
		Calls: []provider.SandboxCall{
			{Tool: "clickup_user_get", Arguments: `{}`},
			{Tool: "clickup_task_list", Arguments: `{"list_id":"901"}`},
			{Tool: "clickup_task_get", Arguments: `{"task_id":"86a0001"}`},
			{Tool: "clickup_task_create", Arguments: `{"list_id":"901","name":"Try Gatehouse","description":"Made by the **demo**."}`},
		},
	}
}

// call is one request. Its account is nil until it has been authenticated.
type call struct {
	*account
	*http.Request
	body []byte
}

// A handler returns a [reply], or any other value to send with status 200.
type handler func(*call) any

func (s *Server) handle(pattern string, handle handler) {
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
		if err != nil {
			http.Error(w, "Request entity too large", http.StatusRequestEntityTooLarge)
			return
		}
		status, encoded := s.answer(&call{Request: r, body: body}, handle)
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = w.Write(encoded) // fails only if the client has gone, or for a 204
	})
}

func (s *Server) answer(c *call, handle handler) (status int, body []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	value := handle(c)
	answer, ok := value.(reply)
	if !ok {
		answer = reply{http.StatusOK, value}
	}
	if p, failed := answer.body.(problem); failed && strings.HasPrefix(c.URL.Path, "/api/v3/") {
		answer.body = object{"status": answer.status, "message": p.Err, "trace_id": 4471203918, "timestamp": now()}
	}
	if answer.body != nil {
		body, _ = json.Marshal(answer.body) // the sandbox's own values always encode
	}
	return answer.status, body
}
