package domain

import (
	"slices"
	"strings"
)

// AllowRule is one value of --allow.
type AllowRule struct {
	anyone      bool
	email       string // a whole address, or "@domain"
	workspaceID string
}

// ParseAllowRule reads an email address, @domain, workspace:ID or *.
func ParseAllowRule(text string) (AllowRule, error) {
	text = strings.TrimSpace(text)
	if text == "*" {
		return AllowRule{anyone: true}, nil
	}
	if kind, id, _ := strings.Cut(text, ":"); strings.EqualFold(kind, "workspace") && id != "" {
		return AllowRule{workspaceID: id}, nil
	}
	if _, host, _ := strings.Cut(text, "@"); host != "" && !strings.Contains(host, "@") && !strings.ContainsAny(text, "* <>") {
		return AllowRule{email: lowerASCII(text)}, nil
	}
	return AllowRule{}, ErrInvalid.Withf("use an email address, @domain, workspace:ID or *")
}

func (r AllowRule) admits(identity Identity) bool {
	switch {
	case r.anyone:
		return true
	case r.workspaceID != "":
		return slices.ContainsFunc(identity.Workspaces, func(w Workspace) bool { return w.ID == r.workspaceID })
	case !identity.EmailVerified || strings.Count(identity.Email, "@") != 1:
		return false
	case strings.HasPrefix(r.email, "@"):
		return strings.HasSuffix(lowerASCII(identity.Email), r.email)
	}
	return lowerASCII(identity.Email) == r.email
}

// lowerASCII leaves other letters alone: Unicode folding would turn the Kelvin sign
// into "k", and so let a look-alike address pass for an allowed one.
func lowerASCII(text string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, text)
}

// AllowList says who may use a deployment. When empty, anyone the provider knows may.
type AllowList []AllowRule

// NamesWorkspace reports whether any rule admits people by their workspace.
func (list AllowList) NamesWorkspace() bool {
	return slices.ContainsFunc(list, func(r AllowRule) bool { return r.workspaceID != "" })
}

// Check fails with [ErrDenied] unless a rule admits the identity.
func (list AllowList) Check(identity Identity) error {
	if len(list) == 0 || slices.ContainsFunc(list, func(r AllowRule) bool { return r.admits(identity) }) {
		return nil
	}
	if identity.Email != "" && !identity.EmailVerified {
		return ErrDenied.Withf("This account is not allowed on this server, and its email address is not verified. Verify it, or ask the operator for access.")
	}
	return ErrDenied.Withf("This account is not allowed on this server. Use another account, or ask the operator for access.")
}
