package demo

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/modelcontextprotocol/go-sdk/auth"
	"github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/modelcontextprotocol/go-sdk/oauthex"

	"github.com/gatehouse/gatehouse/internal/browser"
)

// RedirectURI is the client's callback. Nothing listens there: the scripted browser stops short of it.
const RedirectURI = "http://127.0.0.1:8743/callback"

// Connect signs in with go-sdk's own OAuth client, which is given nothing but the URL.
func Connect(ctx context.Context, mcpURL string, client *http.Client, person *browser.Browser) (*mcp.ClientSession, error) {
	handler, err := auth.NewAuthorizationCodeHandler(&auth.AuthorizationCodeHandlerConfig{
		Client:      client,
		RedirectURL: RedirectURI,
		DynamicClientRegistrationConfig: &auth.DynamicClientRegistrationConfig{Metadata: &oauthex.ClientRegistrationMetadata{
			ClientName: "Gatehouse demo", RedirectURIs: []string{RedirectURI},
			GrantTypes: []string{"authorization_code", "refresh_token"}, TokenEndpointAuthMethod: "none",
		}},
		AuthorizationCodeFetcher: func(ctx context.Context, args *auth.AuthorizationArgs) (*auth.AuthorizationResult, error) {
			page, err := person.SignIn(ctx, args.URL, nil)
			if err != nil {
				return nil, err
			}
			params := page.Callback()
			if !params.Has("code") {
				return nil, fmt.Errorf("the sign-in ended without a code: %s", page)
			}
			return &auth.AuthorizationResult{Code: params.Get("code"), State: params.Get("state"), Iss: params.Get("iss")}, nil
		},
	})
	if err != nil {
		return nil, err
	}
	transport := &mcp.StreamableClientTransport{Endpoint: mcpURL, HTTPClient: client, OAuthHandler: handler}
	return mcp.NewClient(&mcp.Implementation{Name: "gatehouse-demo", Version: "1"}, nil).Connect(ctx, transport, nil)
}

// Text returns the text of a tool's result.
func Text(result *mcp.CallToolResult) string {
	var texts []string
	for _, content := range result.Content {
		if text, ok := content.(*mcp.TextContent); ok {
			texts = append(texts, text.Text)
		}
	}
	return strings.Join(texts, "\n")
}
