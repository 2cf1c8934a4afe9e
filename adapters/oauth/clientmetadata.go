package oauth

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

// The ways in which a client can authenticate.
const (
	authNone  = "none"
	authBasic = "client_secret_basic"
	authPost  = "client_secret_post"
	authJWT   = "private_key_jwt"
)

// clientMetadata is what a client says of itself (RFC 7591), in a registration or in its own document.
type clientMetadata struct {
	ID           httpx.Strings   `json:"client_id"`
	Name         httpx.Strings   `json:"client_name"`
	Secret       httpx.Strings   `json:"client_secret"`
	RedirectURIs httpx.Strings   `json:"redirect_uris"`
	GrantTypes   httpx.Strings   `json:"grant_types"`
	Scope        httpx.Strings   `json:"scope"`
	AuthMethod   httpx.Strings   `json:"token_endpoint_auth_method"`
	AuthMethods  httpx.Strings   `json:"token_endpoint_auth_methods_supported"`
	KeySet       json.RawMessage `json:"jwks"`
	KeySetURL    httpx.Strings   `json:"jwks_uri"`
}

func parseClientMetadata(data []byte) (clientMetadata, error) {
	var m clientMetadata
	if data = httpx.TrimJSON(data); !bytes.HasPrefix(data, []byte("{")) || json.Unmarshal(data, &m) != nil {
		return m, domain.ErrInvalid.Withf("The application's metadata is not a JSON object.")
	}
	// Real clients list grants that we lack beside the ones they use, so only a list with none of ours fails.
	if grants := strings.ToLower(strings.Join(m.GrantTypes, " ")); grants != "" && !strings.Contains(grants, grantCode) && !strings.Contains(grants, grantRefresh) {
		return m, domain.ErrInvalid.Withf("The application's grant_types must include %s.", grantCode)
	}
	return m, nil
}

// authMethods returns the ways in which the client can authenticate, its own choice first.
func (m clientMetadata) authMethods() []string {
	return strings.Fields(strings.ToLower(strings.Join(slices.Concat(m.AuthMethod, m.AuthMethods), " ")))
}

// withKeys gives the client the key set that it signs its assertions with.
func (m clientMetadata) withKeys(client domain.Client) (domain.Client, error) {
	keys, _ := usableKeys(m.KeySet)
	switch url := m.KeySetURL.First(); {
	case len(keys) > 0 && len(m.KeySet) <= maxDocumentBytes:
		// Encoding them afresh leaves out a private key that was sent by mistake.
		set, err := json.Marshal(jose.JSONWebKeySet{Keys: keys})
		if err != nil {
			return client, err
		}
		client.KeySet = string(set)
	case isHTTPS(url):
		client.KeySetURL = url
	default:
		return client, domain.ErrInvalid.Withf("%s needs a public signing key in jwks, of at most 16 KiB, or an https jwks_uri.", authJWT)
	}
	return client, nil
}

func isHTTPS(url string) bool {
	_, err := domain.ParseRedirect(url)
	return err == nil && strings.HasPrefix(url, "https://")
}

// ParseClientDocument reads the metadata document of the client whose id is the URL.
// With an empty URL, the document's own client_id is taken. It fails with [domain.ErrInvalid].
func ParseClientDocument(url string, document []byte, rules domain.RedirectRules) (domain.Client, error) {
	m, err := parseClientMetadata(document)
	if err != nil {
		return domain.Client{}, err
	}
	url = cmp.Or(url, m.ID.First())
	host, ok := domain.DocumentHost(url)
	if !ok || len(m.ID) != 1 || m.ID.First() != url {
		return domain.Client{}, domain.ErrInvalid.Withf("The client_id in the application's metadata document must be the document's own https URL, with a path.")
	}
	methods := m.authMethods()
	public := slices.Contains(methods, authNone) || len(methods) == 0
	if len(m.Secret) > 0 || !public && !slices.Contains(methods, authJWT) {
		return domain.Client{}, domain.ErrInvalid.Withf("A metadata document is public, so it cannot use a shared secret. Its token_endpoint_auth_method must be %s or %s.", authNone, authJWT)
	}
	client, err := domain.NewClient(cmp.Or(m.Name.First(), host), m.RedirectURIs, rules)
	if err != nil {
		return domain.Client{}, err
	}
	client.ID, client.Public = url, public
	if client, err = m.withKeys(client); public {
		return client, nil // keys are optional for it
	}
	return client, err
}
