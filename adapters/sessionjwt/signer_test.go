package sessionjwt_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/json"
	"hash"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gatehouse/gatehouse/adapters/sessionjwt"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/internal/testkit"
	"github.com/gatehouse/gatehouse/ports"
)

const issuer = "https://mcp.example"

var (
	key    = [32]byte{1}
	base   = base64.RawURLEncoding
	encode = func(text string) string { return base.EncodeToString([]byte(text)) }
)

func newSigner(t *testing.T) ports.SessionSigner {
	t.Helper()
	origin, err := domain.ParseOrigin(issuer)
	testkit.Check(t, err)
	signer, err := sessionjwt.New(origin, key)
	testkit.Check(t, err)
	return signer
}

func TestTokenCarriesTheSessionUntilItExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signer, now := newSigner(t), time.Now()
		session := domain.SessionClaims{Tier: "premium", IssuedAt: now, ExpiresAt: now.Add(time.Hour), Grant: domain.Grant{
			ID: "grant", Identity: domain.Identity{Subject: "7", Email: "a@mail.example", Workspaces: []domain.Workspace{{ID: "main"}, {ID: "other"}}},
		}}
		token, err := signer.Sign(session)
		testkit.Check(t, err)
		if again, err := signer.Sign(session); again == token || err != nil {
			t.Errorf("signing again gave the same token, or %v", err)
		}

		type claims struct {
			Iss, Aud, Sub, Sid, Email, Tier string
			Team                            string `json:"team_id"`
			Iat, Exp                        int64
		}
		payload, err := base.DecodeString(strings.Split(token.Reveal(), ".")[1])
		testkit.Check(t, err)
		var got claims
		testkit.Check(t, json.Unmarshal(payload, &got))
		if want := (claims{issuer, issuer + "/mcp", "7", "grant", "a@mail.example", "premium", "main", now.Unix(), now.Unix() + 3600}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}

		time.Sleep(time.Hour - time.Nanosecond)
		testkit.Check(t, signer.Verify(token))
		time.Sleep(time.Nanosecond)
		if err := signer.Verify(token); domain.KindOf(err) != domain.ErrExpired || !domain.Classify(err).ExpiredAt.Equal(session.ExpiresAt) {
			t.Errorf("at its expiry: %#v", err)
		}
	})
}

func TestVerifySaysWhyATokenIsRefused(t *testing.T) {
	const claims = `{"iss":"https://mcp.example","aud":"https://mcp.example/mcp","tier":"free","exp":9999999999}`
	with := func(old, changed string) string { return strings.Replace(claims, old, changed, 1) }
	unsigned := func(alg, claims string) string { return encode(`{"alg":"`+alg+`"}`) + "." + encode(claims) }
	sign := func(digest func() hash.Hash, key [32]byte, text string) string {
		mac := hmac.New(digest, key[:])
		mac.Write([]byte(text))
		return text + "." + base.EncodeToString(mac.Sum(nil))
	}
	ours := func(claims string) string { return sign(sha256.New, key, unsigned("HS256", claims)) }
	good := ours(claims)
	for name, c := range map[string]struct {
		token string
		want  domain.Kind
	}{
		"good":               {good, ""},
		"no expiry":          {ours(with(`,"exp":9999999999`, "")), domain.ErrExpired},
		"other issuer":       {ours(with("mcp.example", "other.example")), domain.ErrUnauthenticated},
		"other audience":     {ours(with("/mcp\"", "/other\"")), domain.ErrUnauthenticated},
		"no audience":        {ours(with(`"aud"`, `"x"`)), domain.ErrUnauthenticated},
		"other key":          {sign(sha256.New, [32]byte{2}, unsigned("HS256", claims)), domain.ErrUnauthenticated},
		"other key, expired": {sign(sha256.New, [32]byte{2}, unsigned("HS256", with("9999999999", "1"))), domain.ErrUnauthenticated},
		"changed claims":     {strings.Replace(good, encode(claims), encode(with("free", "premium")), 1), domain.ErrUnauthenticated},
		"no signature":       {unsigned("HS256", claims) + ".", domain.ErrUnauthenticated},
		"alg none":           {unsigned("none", claims) + ".", domain.ErrUnauthenticated},
		"alg RS256":          {sign(sha256.New, key, unsigned("RS256", claims)), domain.ErrUnauthenticated},
		"alg HS512":          {sign(sha512.New, key, unsigned("HS512", claims)), domain.ErrMalformed},
		"empty":              {"", domain.ErrMalformed},
		"two parts":          {unsigned("HS256", claims), domain.ErrMalformed},
		"garbled":            {"a.b.c", domain.ErrMalformed},
	} {
		if err := newSigner(t).Verify(domain.Secret(c.token)); domain.KindOf(err) != c.want {
			t.Errorf("%s: got %q (%v), want %q", name, domain.KindOf(err), err, c.want)
		}
	}
}
