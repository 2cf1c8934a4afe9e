package clerk_test

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

func TestJWT(t *testing.T) {
	t.Parallel()
	r := start(t, clerk.Provider())
	alice, bob := strings.Split(r.jwt(nil), "."), strings.Split(r.jwt(claims{"sub": "user_bob"}), ".")
	header := func(text string) string {
		return base64.RawURLEncoding.EncodeToString([]byte(text)) + "." + alice[1] + "."
	}
	past, future := time.Now().Add(-time.Minute).Unix(), time.Now().Add(4*time.Minute).Unix()
	for name, c := range map[string]struct{ token, refusal string }{
		"good":                   {r.jwt(nil), ""},
		"the long type":          {r.instance.Sign("application/AT+JWT", r.content(nil)), ""},
		"one audience of two":    {r.jwt(claims{"aud": []string{"https://other.example", r.URL + "/"}}), ""},
		"valid from now":         {r.jwt(claims{"nbf": time.Now().Unix()}), ""},
		"an ID token's type":     {r.instance.Sign("JWT", r.content(nil)), "at+jwt"},
		"no type":                {r.instance.Sign("", r.content(nil)), "at+jwt"},
		"another issuer":         {r.jwt(claims{"iss": "https://other.example"}), "Clerk issued"},
		"no issuer":              {r.jwt(claims{"iss": nil}), "Clerk issued"},
		"no subject":             {r.jwt(claims{"sub": nil}), "Clerk issued"},
		"expired":                {r.jwt(claims{"exp": past}), "token_expired"},
		"no expiry":              {r.jwt(claims{"exp": nil}), "no expiry"},
		"not valid yet":          {r.jwt(claims{"nbf": future}), "not valid yet"},
		"no audience":            {r.jwt(claims{"aud": nil}), "no audience"},
		"an empty audience":      {r.jwt(claims{"aud": []string{}}), "no audience"},
		"the client as audience": {r.jwt(claims{"aud": "client_1"}), "another server"},
		"another path":           {r.jwt(claims{"aud": r.URL + "/other"}), "another server"},
		"another's signature":    {bob[0] + "." + bob[1] + "." + alice[2], "Clerk issued"},
		"unsigned":               {header(`{"alg":"none","typ":"at+jwt"}`), "Clerk issued"},
		"a shared secret":        {header(`{"alg":"HS256","typ":"at+jwt"}`) + alice[2], "Clerk issued"},
		"not a token":            {"made-up", "Clerk issued"},
	} {
		t.Run(name, func(t *testing.T) {
			if resp := r.getUser(t, c.token); c.refusal == "" {
				resp.Want(t, http.StatusOK, "user_alice")
			} else {
				resp.Want(t, http.StatusUnauthorized, c.refusal)
			}
		})
	}
	if n := r.count(verifyPath); n != 0 {
		t.Errorf("the Backend API was called %d times", n)
	}
}

func TestJWTAcrossRolloverAndOutage(t *testing.T) {
	t.Parallel()
	r := start(t, clerk.Provider())
	old := r.token(t, "alice")
	r.getUser(t, old).Want(t, http.StatusOK)

	r.answer(keysPath, http.StatusTooManyRequests, "")
	r.getUser(t, r.token(t, "bob")).Want(t, http.StatusOK)
	r.instance.RollKey()
	next := r.token(t, "alice")
	r.getUser(t, next).Want(t, http.StatusServiceUnavailable)
	r.getUser(t, old).Want(t, http.StatusOK)

	r.answer(keysPath, 0, "")
	r.getUser(t, next).Want(t, http.StatusOK)
	r.getUser(t, old).Want(t, http.StatusUnauthorized)
}

func TestOpaqueToken(t *testing.T) {
	t.Parallel()
	r := start(t, clerk.Provider())
	verdict := func(changes claims) reply {
		changes["subject"], changes["aud"] = "user_alice", r.URL+"/mcp"
		body, err := json.Marshal(changes)
		testkit.Check(t, err)
		return reply{http.StatusOK, string(body)}
	}
	past, future := time.Now().Add(-time.Minute), time.Now().Add(time.Hour)
	for name, c := range map[string]struct {
		clerk  reply
		status int
		text   string
	}{
		"no expiry":                {verdict(claims{"expiration": nil}), http.StatusOK, "user_alice"},
		"seconds":                  {verdict(claims{"expiration": future.Unix()}), http.StatusOK, "user_alice"},
		"milliseconds":             {verdict(claims{"expiration": future.UnixMilli()}), http.StatusOK, "user_alice"},
		"past, in seconds":         {verdict(claims{"expiration": past.Unix()}), http.StatusUnauthorized, "token_expired"},
		"past, in milliseconds":    {verdict(claims{"expiration": past.UnixMilli()}), http.StatusUnauthorized, "token_expired"},
		"expired":                  {verdict(claims{"expired": true}), http.StatusUnauthorized, "token_expired"},
		"revoked":                  {verdict(claims{"revoked": true}), http.StatusUnauthorized, "revoked"},
		"only inactive":            {reply{http.StatusOK, `{"active":false}`}, http.StatusUnauthorized, "invalid_token"},
		"unknown":                  {reply{}, http.StatusUnauthorized, "unknown to Clerk"},
		"malformed":                {reply{http.StatusBadRequest, `{"errors":[]}`}, http.StatusUnauthorized, "unknown to Clerk"},
		"an answer without anyone": {reply{http.StatusOK, `{}`}, http.StatusServiceUnavailable, "names nobody"},
		"Clerk's rate limit":       {reply{http.StatusTooManyRequests, ""}, http.StatusServiceUnavailable, "rate limit"},
		"Clerk is down":            {reply{http.StatusBadGateway, ""}, http.StatusServiceUnavailable, "502"},
	} {
		t.Run(name, func(t *testing.T) {
			r.answer(verifyPath, c.clerk.status, c.clerk.body)
			r.getUser(t, "oat_"+rand.Text()).Want(t, c.status, c.text)
		})
	}
}

func TestOpaqueTokenNeedsTheSecretKey(t *testing.T) {
	t.Parallel()
	r := start(t, clerk.Provider())
	signed := r.token(t, "alice")
	r.instance.Opaque.Store(true)
	opaque := r.token(t, "alice")
	for key, status := range map[string]int{"": http.StatusUnauthorized, "sk_live_wrong": http.StatusServiceUnavailable} {
		r.Restart(t, testkit.Options{Env: map[string]string{"CLERK_SECRET_KEY": key}})
		r.getUser(t, opaque).Want(t, status, "CLERK_SECRET_KEY")
		r.getUser(t, signed).Want(t, http.StatusOK)
	}
}
