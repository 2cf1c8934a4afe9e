package storage

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/settings"
)

const (
	keyBytes     = 32
	keyIDBytes   = 4
	keysFileName = "keys"
)

// Keys are master keys. The first seals, and all of them open.
type Keys []key

// KeySource returns the current master keys.
type KeySource func() (Keys, error)

type key struct {
	id   [keyIDBytes]byte
	aead cipher.AEAD
}

func (k key) name() string { return hex.EncodeToString(k.id[:]) }

func newKey(secret [keyBytes]byte) key {
	block, _ := aes.NewCipher(secret[:])           // fails only for another key size
	aead, _ := cipher.NewGCMWithRandomNonce(block) // fails only for another cipher
	digest := sha256.Sum256(append([]byte("gatehouse key id\x00"), secret[:]...))
	return key{id: [keyIDBytes]byte(digest[:]), aead: aead}
}

// GenerateKey returns a new master key in the form that [ParseKeys] reads.
func GenerateKey() string {
	var secret [keyBytes]byte
	rand.Read(secret[:])
	return base64.StdEncoding.EncodeToString(secret[:])
}

// ParseKeys reads base64 keys of either alphabet, separated by commas or lines. Its error never repeats them.
func ParseKeys(text string) (Keys, error) {
	var keys Keys
	for i, encoded := range strings.Fields(strings.NewReplacer(",", " ", "-", "+", "_", "/").Replace(text)) {
		secret, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
		if err != nil || len(secret) != keyBytes {
			return nil, fmt.Errorf(`key %d is not 32 bytes in base64; make one with "gatehouse keys generate"`, i+1)
		}
		keys = append(keys, newKey([keyBytes]byte(secret)))
	}
	if len(keys) == 0 {
		return nil, errors.New(`there is no key; make one with "gatehouse keys generate"`)
	}
	return keys, nil
}

// keyFile reads the keys kept beside a SQLite store. It generates
// one only for a new store: for any other, a fresh key would open nothing.
func keyFile(dataDir string, newStore bool) (KeySource, error) {
	path := filepath.Join(dataDir, keysFileName)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if !newStore {
			return nil, fmt.Errorf("the store in %s has no key: set GATEHOUSE_KEYS to the keys it was written with, or put its %q file back", dataDir, keysFileName)
		}
		if err := writeOnce(path, GenerateKey()+"\n"); err != nil {
			return nil, fmt.Errorf("cannot write a key to --data-dir: %w", err)
		}
	}
	return func() (Keys, error) {
		text, err := settings.ReadText(path)
		if err != nil {
			return nil, err
		}
		keys, err := ParseKeys(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return keys, nil
	}, nil
}

// writeOnce makes a private file appear whole or not at all. If another process got there first, its file stays.
func writeOnce(path, text string) error {
	draft, err := os.CreateTemp(filepath.Dir(path), ".draft-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.WriteString(text)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Link(draft.Name(), path); err == nil || errors.Is(err, fs.ErrExist) {
		return nil
	}
	return os.Rename(draft.Name(), path) // the file system has no links
}
