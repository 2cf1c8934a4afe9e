package oidc

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/settings"
	"github.com/gatehouse/gatehouse/domain"
)

// Vendor describes an issuer.
type Vendor struct {
	// Title names it on pages and in errors.
	Title string
	// URL is as [ParseIssuer] returns it.
	URL string
	// WorkspaceClaim names the claim that holds a workspace's id, or a list of them.
	WorkspaceClaim string
}

// Client is Gatehouse's own registration with an issuer.
type Client struct {
	ID     string
	Secret domain.Secret
	// Scopes are asked for beside openid. Nil means profile, email and, unless the issuer lacks it, offline_access.
	Scopes []string
	// Prompt, unless empty, is sent as the prompt parameter.
	Prompt string
}

// Declare declares the variables prefix_CLIENT_ID and prefix_CLIENT_SECRET, and returns the rule that requires both.
func (c *Client) Declare(set *settings.Set, prefix string) (required func() error) {
	id, secret := prefix+"_CLIENT_ID", prefix+"_CLIENT_SECRET"
	settings.Variable(set, &c.ID, settings.Text, id, "client id of the application that signs people in")
	settings.Secret(set, &c.Secret, secret, "its client secret")
	return func() (problems error) {
		for _, name := range []string{id, secret} {
			if !set.Given(name) {
				problems = errors.Join(problems, fmt.Errorf("%s is required; copy it from the OAuth application that you created for Gatehouse", name))
			}
		}
		return problems
	}
}

// ParseIssuer reads an issuer's URL, or that of its discovery document.
func ParseIssuer(text string) (string, error) {
	address, err := settings.URL(text)
	return strings.TrimSuffix(address, "/.well-known/openid-configuration"), err
}

// ParseScope reads one OAuth scope.
func ParseScope(text string) (string, error) {
	if strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\\' }) {
		return "", errors.New("use a scope's name, in ASCII and without quotes")
	}
	return text, nil
}
