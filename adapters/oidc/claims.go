package oidc

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

// claims are a token's content, or user info. Issuers disagree on types, so a claim of an unexpected one reads as absent.
type claims map[string]json.RawMessage

func (c claims) text(name string) (text string) {
	_ = json.Unmarshal(c[name], &text)
	return text
}

// list reads a list of strings, or a single one.
func (c claims) list(name string) (items []string) {
	if json.Unmarshal(c[name], &items) != nil {
		items = []string{c.text(name)}
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" })
}

// identity returns the person whom the claims describe.
func (c claims) identity(workspaceClaim string) domain.Identity {
	return c.update(domain.Identity{Subject: c.text("sub")}, workspaceClaim)
}

// update lays the claims over what is known of the same person. Workspaces that are known stay, since a token names them.
func (c claims) update(known domain.Identity, workspaceClaim string) domain.Identity {
	fullName := strings.TrimSpace(c.text("given_name") + " " + c.text("family_name"))
	known.Name = cmp.Or(c.text("name"), fullName, known.Name, c.text("preferred_username"))

	// A verdict belongs to the address that came with it, and never passes to another.
	if email := c.text("email"); email != "" {
		verdict := strings.Trim(string(c["email_verified"]), `"`) // some issuers send it as a string
		silent := verdict == "" || verdict == "null"
		known.EmailVerified = verdict == "true" || silent && known.EmailVerified && known.Email == email
		known.Email = email
	}

	known.Workspaces = slices.Clone(known.Workspaces)
	if len(known.Workspaces) == 0 {
		for _, id := range c.list(workspaceClaim) {
			known.Workspaces = append(known.Workspaces, domain.Workspace{ID: id})
		}
	}
	for n, workspace := range known.Workspaces {
		if workspace.ID == c.text("org_id") {
			known.Workspaces[n].Name = cmp.Or(c.text("org_name"), workspace.Name)
		}
	}
	return known
}
