package domain

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
)

const redacted = "[redacted]"

// Secret is text that must not reach a log. It prints and marshals as "[redacted]".
type Secret string

// SecretLength is the length of what [NewSecret] returns.
const SecretLength = 64

// NewSecret returns 32 random bytes in hex.
func NewSecret() Secret {
	var b [SecretLength / 2]byte
	rand.Read(b[:])
	return Secret(hex.EncodeToString(b[:]))
}

// Reveal returns the text itself, for the place it is meant to go.
func (s Secret) Reveal() string { return string(s) }

func (Secret) String() string { return redacted }

// GoString keeps the text out of %#v.
func (Secret) GoString() string { return redacted }

// MarshalText keeps the text out of JSON.
func (Secret) MarshalText() ([]byte, error) { return []byte(redacted), nil }

// Hash returns the form in which the secret may be stored. A plain SHA-256 is
// enough, because every secret that Gatehouse hashes holds 256 random bits.
func (s Secret) Hash() Hash {
	sum := sha256.Sum256([]byte(s))
	return Hash(hex.EncodeToString(sum[:]))
}

// Hash identifies a [Secret] without revealing it.
type Hash string

// Matches reports, in constant time, whether h is the hash of s.
func (h Hash) Matches(s Secret) bool {
	return subtle.ConstantTimeCompare([]byte(h), []byte(s.Hash())) == 1
}
