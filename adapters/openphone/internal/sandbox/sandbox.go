// Package sandbox is a stateful stand-in for Quo, as strict and as awkward as Quo is said to be.
// It shares no type with the client, so that a mistake in one is not mirrored in the other.
package sandbox

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gatehouse/gatehouse/adapters/provider"
)

const (
	requestsPerSecond = 10
	maxBodyBytes      = 1 << 20
)

// Server serves the workspaces of the accounts "alice" and "bob".
type Server struct {
	mux *http.ServeMux

	mu         sync.Mutex
	workspaces map[string]*Workspace  // by account
	recent     map[string][]time.Time // each key's requests in the last second
}

// New returns a server that holds the sample data.
func New() *Server {
	s := &Server{mux: http.NewServeMux(), workspaces: sampleWorkspaces(time.Now()), recent: map[string][]time.Time{}}
	for pattern, handle := range routes() {
		s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { s.serve(w, r, handle) })
	}
	return s
}

// At describes the server as it will be served at baseURL.
func (s *Server) At(baseURL string) provider.Sandbox {
	return provider.Sandbox{
		Handler:  s.mux,
		Env:      map[string]string{"GATEHOUSE_OPENPHONE_API_URL": baseURL, "GATEHOUSE_UPSTREAM_RATE": "0"},
		Accounts: []provider.SandboxAccount{{Name: "alice", Secret: AliceKey}, {Name: "bob", Secret: BobKey}},
		Calls: []provider.SandboxCall{
			{Tool: "openphone_workspace_get", Arguments: `{}`},
			{Tool: "openphone_call_list", Arguments: `{"missed":true,"limit":1}`},
			{Tool: "openphone_contact_list", Arguments: `{"query":"(415) 555-0123"}`},
			{Tool: "openphone_message_send", Arguments: `{"from":"Support","to":["(415) 555-0123"],"content":"Sorry we missed you. Your order ships today."}`},
		},
	}
}

// With runs a function that reads or changes an account's workspace, between requests.
func (s *Server) With(account string, use func(*Workspace)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	use(s.workspaces[account])
}

// A handler answers an authenticated request.
type handler func(*Workspace, *http.Request) reply

type reply struct {
	status int
	body   any
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request, handle handler) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	s.mu.Lock()
	defer s.mu.Unlock()
	answer := s.answer(r, handle)
	if p, failed := answer.body.(problem); failed && isV1(r) {
		answer.body = p.inV1(answer.status)
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(answer.status)
	if answer.body != nil {
		_ = json.NewEncoder(w).Encode(answer.body) // fails only if the client has gone
	}
}

func (s *Server) answer(r *http.Request, handle handler) reply {
	if !isV1(r) && r.Header.Get("Quo-Api-Version") != "2026-03-30" {
		return invalid("/Quo-Api-Version", "Expected a supported version")
	}
	key := r.Header.Get("Authorization")
	for _, workspace := range s.workspaces {
		if !slices.Contains(workspace.Keys, key) {
			continue
		}
		if workspace.RateLimited && !s.admit(key, time.Now()) {
			return refuse(http.StatusTooManyRequests, "Too Many Requests")
		}
		return handle(workspace, r)
	}
	return refuse(http.StatusUnauthorized, "Unauthorized")
}

func (s *Server) admit(key string, now time.Time) bool {
	s.recent[key] = slices.DeleteFunc(s.recent[key], func(t time.Time) bool { return now.Sub(t) >= time.Second })
	if len(s.recent[key]) >= requestsPerSecond {
		return false
	}
	s.recent[key] = append(s.recent[key], now)
	return true
}

func isV1(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/v1/") }

func routes() map[string]handler {
	return map[string]handler{
		"GET /organization":  (*Workspace).getOrganization,
		"GET /users":         (*Workspace).listUsers,
		"GET /phone-numbers": (*Workspace).listNumbers,

		"GET /conversations":                    (*Workspace).listConversations,
		"POST /conversations/{id}/mark-as-read": markConversation("read"),
		"POST /conversations/{id}/mark-as-done": markConversation("done"),
		"POST /conversations/{id}/mark-as-open": markConversation("open"),

		"GET /messages":      (*Workspace).listMessages,
		"GET /messages/{id}": (*Workspace).getMessage,
		"POST /messages":     (*Workspace).sendMessage,

		"GET /calls":                  (*Workspace).listCalls,
		"GET /calls/{id}":             (*Workspace).getCall,
		"GET /calls/{id}/recordings":  (*Workspace).listRecordings,
		"GET /calls/{id}/transcripts": (*Workspace).listTranscripts,

		"GET /v1/contacts":                            (*Workspace).listContactsV1,
		"POST /v1/contacts":                           (*Workspace).createContactV1,
		"GET /contacts/{id}":                          (*Workspace).getContact,
		"PATCH /contacts/{id}":                        changingContact((*Workspace).patchContact),
		"DELETE /contacts/{id}":                       changingContact((*Workspace).deleteContact),
		"GET /contacts/{id}/properties":               (*Workspace).listProperties,
		"POST /contacts/{id}/properties":              changingContact((*Workspace).addProperty),
		"DELETE /contacts/{id}/properties/{property}": changingContact((*Workspace).deleteProperty),

		"GET /tasks":                  (*Workspace).listTasks,
		"POST /tasks":                 (*Workspace).createTask,
		"GET /tasks/{id}":             (*Workspace).getTask,
		"PATCH /tasks/{id}":           changingTask((*Workspace).setTaskText, "title", "description"),
		"PATCH /tasks/{id}/status":    changingTask((*Workspace).setTaskStatus, "status"),
		"PATCH /tasks/{id}/due-date":  changingTask((*Workspace).setTaskDue, "dueDate"),
		"DELETE /tasks/{id}/due-date": changingTask((*Workspace).setTaskDue),
		"POST /tasks/{id}/users":      changingTask((*Workspace).assignTask, "userId"),
		"DELETE /tasks/{id}/users":    changingTask((*Workspace).unassignTask, "userId"),
	}
}
