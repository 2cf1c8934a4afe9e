package gateway

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/gatehouse/gatehouse/domain"
)

// assertionLifetime need only cover a request's way there, and some difference between the clocks.
const assertionLifetime = 2 * time.Minute

// principal is all that the server is told about a caller. Callers who differ in any of it never share a session.
type principal struct {
	Subject   string `json:"sub"`
	Email     string `json:"email,omitempty"`
	Workspace string `json:"workspace,omitempty"`
	ClientID  string `json:"client_id,omitempty"`
	Scope     string `json:"scope"`
}

// principalOf leaves out an address that is not verified, since anyone could have typed it.
func principalOf(caller domain.Caller) principal {
	who := principal{Subject: caller.Subject, Workspace: caller.Workspace().ID, ClientID: caller.ClientID, Scope: caller.Scope.List()}
	if caller.EmailVerified {
		who.Email = caller.Email
	}
	return who
}

// signer writes assertions as ES256 JSON Web Tokens.
type signer struct {
	issuer, audience string
	public           jose.JSONWebKey
	jose             jose.Signer
}

func newSigner(issuer, audience string, secret [32]byte) (*signer, error) {
	private, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), secret[:])
	if err != nil {
		return nil, err
	}
	key := jose.JSONWebKey{Key: private, Algorithm: string(jose.ES256), Use: "sig"}
	thumbprint, err := key.Thumbprint(crypto.SHA256)
	if err != nil {
		return nil, err
	}
	key.KeyID = base64.RawURLEncoding.EncodeToString(thumbprint)
	es256, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.ES256, Key: key}, new(jose.SignerOptions).WithType("JWT"))
	return &signer{issuer: issuer, audience: audience, public: key.Public(), jose: es256}, err
}

func (s *signer) sign(who principal, now time.Time) (string, error) {
	return jwt.Signed(s.jose).Claims(who).Claims(jwt.Claims{
		ID: rand.Text(), Issuer: s.issuer, Audience: jwt.Audience{s.audience},
		IssuedAt: jwt.NewNumericDate(now), Expiry: jwt.NewNumericDate(now.Add(assertionLifetime)),
	}).Serialize()
}
