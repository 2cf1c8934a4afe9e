package sandbox

import (
	"fmt"
	"net/http"
	"time"
)

// Workspace is one customer's data and circumstances.
type Workspace struct {
	ID   string
	Name nullable
	Keys []string

	// RateLimited enforces 10 requests a second for each key.
	RateLimited bool
	// Expired is a lapsed subscription, and Unregistered a missing US carrier registration.
	Expired, Unregistered bool
	// Credit is how many more texts are paid for.
	Credit int
	// BusinessPlan gives calls their summaries and transcripts.
	BusinessPlan bool
	// PatchErases takes the worse reading of a contact's PATCH, which Quo leaves open: what is left out is emptied.
	PatchErases bool

	Users         []*User
	Numbers       []*Number
	Conversations []*Conversation
	Messages      []*Message
	Calls         []*Call
	Contacts      []*Contact
	Tasks         []*Task

	serial int
}

// newID returns an id that no other workspace has.
func (w *Workspace) newID(prefix string) string {
	w.serial++
	return fmt.Sprintf("%s%s%04d", prefix, w.ID[len("OR"):], w.serial)
}

func now() time.Time { return time.Now().UTC().Truncate(time.Millisecond) }

func (w *Workspace) getOrganization(*http.Request) reply {
	status := "active"
	if w.Expired {
		status = "expired"
	}
	return data(http.StatusOK, object{"id": w.ID, "name": w.Name, "subscriptionStatus": status})
}

// User is a member of a workspace.
type User struct {
	ID        string   `json:"id"`
	Email     string   `json:"email"`
	FirstName nullable `json:"firstName"`
	LastName  nullable `json:"lastName"`
	Role      string   `json:"role"`
}

func (u *User) id() string { return u.ID }

func (w *Workspace) listUsers(r *http.Request) reply { return page(r, w.Users, nil) }

// Number is one of a workspace's own phone numbers.
type Number struct {
	ID           string `json:"id"`
	Name         string `json:"name"`
	PhoneNumber  string `json:"phoneNumber"`
	Restrictions object `json:"restrictions,omitempty"`
}

func (n Number) id() string { return n.ID }

func (w *Workspace) listNumbers(r *http.Request) reply {
	numbers := make([]Number, len(w.Numbers))
	for i, number := range w.Numbers {
		if numbers[i] = *number; r.URL.Query().Get("include") == "restrictions" {
			reach := object{"US": "unrestricted", "CA": "unrestricted", "Intl": "restricted"}
			numbers[i].Restrictions = object{"calling": reach, "messaging": reach}
		}
	}
	return page(r, numbers, filters[Number]{"include": nil})
}
