package main

import (
	"encoding/json"
	"net/http"
	"sync"

	"github.com/gatehouse/gatehouse/adapters/provider"
)

// newSandbox stands in for the service, in "notes demo" and in the tests.
func newSandbox(baseURL string) provider.Sandbox {
	var mu sync.Mutex
	owners := map[string]string{"Bearer sample-key-1": "alice", "Bearer sample-key-2": "bob"}
	stored := map[string][]note{"alice": {{"Alice's first note"}}, "bob": {{"Bob's first note"}}}
	return provider.Sandbox{
		Env:      map[string]string{"GATEHOUSE_NOTES_API_URL": baseURL},
		Accounts: []provider.SandboxAccount{{Name: "alice", Secret: "sample-key-1"}, {Name: "bob", Secret: "sample-key-2"}},
		Calls:    []provider.SandboxCall{{Tool: "notes_note_list"}, {Tool: "notes_note_add", Arguments: `{"text":"Buy milk"}`}, {Tool: "notes_note_list"}},
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			mu.Lock()
			defer mu.Unlock()
			var added note
			switch owner, reply := owners[r.Header.Get("Authorization")], json.NewEncoder(w); {
			case owner == "":
				w.WriteHeader(http.StatusUnauthorized)
			case r.URL.Path == "/me":
				_ = reply.Encode(map[string]string{"id": "user-" + owner, "name": owner})
			case r.Method == http.MethodGet:
				_ = reply.Encode(stored[owner])
			case json.NewDecoder(r.Body).Decode(&added) == nil:
				stored[owner] = append(stored[owner], added)
				_ = reply.Encode(added)
			default:
				w.WriteHeader(http.StatusBadRequest)
			}
		}),
	}
}
