package oauth

import (
	"cmp"
	"context"
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ory/fosite"

	"github.com/gatehouse/gatehouse/adapters/internal/httpx"
	"github.com/gatehouse/gatehouse/domain"
)

const maxClientIDBytes = 2048

// authenticate replaces fosite's client authentication, which holds a client to one way of sending its secret.
// The result is public unless the client proved more than its id.
func (s *Server) authenticate(ctx context.Context, r *http.Request, params url.Values) (fosite.Client, error) {
	x := exchangeOf(ctx)
	proven, err := s.prove(ctx, x, r, params)
	if err != nil {
		return nil, as(fosite.ErrInvalidClient, err)
	}
	client := fositeClient(x.client.ID)
	client.Public = !proven
	return client, nil
}

func (s *Server) prove(ctx context.Context, x *exchange, r *http.Request, params url.Values) (proven bool, err error) {
	basicID, basicSecret := basicAuth(r)
	signed, err := parseAssertion(params)
	if err != nil {
		return false, err
	}
	id := cmp.Or(params.Get("client_id"), basicID, signed.claimedID())
	if basicID != "" && basicID != id {
		return false, domain.ErrUnauthenticated.Withf("The Authorization header and the body name different clients.")
	}
	if err := s.identify(ctx, x, id); err != nil {
		return false, err
	}
	secrets := slices.DeleteFunc([]string{basicSecret, params.Get("client_secret")}, func(secret string) bool { return secret == "" })
	switch client := x.client; {
	case signed != nil: // once sent, it must hold, even for a client that could have sent nothing
		return true, s.verifyAssertion(ctx, client, signed)
	case client.Public:
		return false, nil
	case client.SecretHash == "":
		return false, domain.ErrUnauthenticated.Withf("This client must send a signed client_assertion.")
	case len(secrets) == 0 || slices.ContainsFunc(secrets, func(secret string) bool { return !client.SecretHash.Matches(domain.Secret(secret)) }):
		return false, domain.ErrUnauthenticated.Withf("The client secret is missing or wrong.")
	}
	return true, nil
}

// identify finds the client with the id, and keeps it in the exchange.
func (s *Server) identify(ctx context.Context, x *exchange, id string) error {
	if id == "" {
		return domain.ErrUnauthenticated.Withf("The request has no client_id.")
	}
	if len(id) > maxClientIDBytes || !utf8.ValidString(id) || strings.ContainsRune(id, 0) {
		return domain.ErrUnauthenticated.Withf("The client_id is too long, or is not text.")
	}
	client, err := s.clients.Find(ctx, x.peer, id)
	// A client that swaps its id and its secret must not get the secret into the audit log.
	if _, isURL := domain.DocumentHost(id); err == nil {
		x.client = client
	} else if isURL || len(id) < domain.SecretLength/2 {
		x.client.ID = id
	}
	return err
}

// basicAuth undoes the percent-encoding of RFC 6749, which our ids and secrets read the same without.
func basicAuth(r *http.Request) (id, secret string) {
	pair, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(httpx.Credentials(r, "Basic"), "="))
	if err != nil {
		return "", ""
	}
	id, secret, _ = strings.Cut(string(pair), ":")
	// An id that is a URL, sent with no encoding, splits at its own colon.
	if whole := id + ":" + secret; id == "https" {
		cut := strings.LastIndex(whole, ":")
		id, secret = whole[:cut], whole[cut+1:]
	} else if decoded, err := url.QueryUnescape(id); err == nil {
		id = decoded
	}
	return strings.TrimSpace(id), strings.TrimSpace(secret)
}
