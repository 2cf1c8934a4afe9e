package storage

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
)

// A ciphertext is: format (1 byte), key id (4), nonce (12), sealed data, tag (16).
// The first two, and the name of the row that holds it, are the associated data.
const (
	sealFormat  = 1
	headerBytes = 1 + keyIDBytes
)

var errCorrupt = errors.New("a sealed value is damaged, or belongs to another row")

// keyring seals and opens values. It rereads its source before sealing and on
// meeting an unknown key, so that keys can be rotated under a running server.
type keyring struct {
	source KeySource
	keys   atomic.Pointer[Keys]
}

func newKeyring(source KeySource) (*keyring, error) {
	keys, err := source()
	if err != nil {
		return nil, err
	}
	ring := &keyring{source: source}
	ring.keys.Store(&keys)
	return ring, nil
}

// reload keeps the keys it has when the source fails, as it may while its file is being edited.
func (r *keyring) reload() Keys {
	if keys, err := r.source(); err == nil {
		r.keys.Store(&keys)
	}
	return *r.keys.Load()
}

// sealed is a ciphertext, and the name of the key that it needs.
type sealed struct {
	keyName string
	bytes   []byte
}

func (r *keyring) seal(row string, plain []byte) sealed { return r.reload()[0].seal(row, plain) }

func (k key) seal(row string, plain []byte) sealed {
	header := append([]byte{sealFormat}, k.id[:]...)
	return sealed{keyName: k.name(), bytes: k.aead.Seal(header, nil, plain, slices.Concat(header, []byte(row)))}
}

func (r *keyring) open(row string, ciphertext []byte) ([]byte, error) {
	if len(ciphertext) < headerBytes || ciphertext[0] != sealFormat {
		return nil, errCorrupt
	}
	header, body := ciphertext[:headerBytes], ciphertext[headerBytes:]
	name := hex.EncodeToString(header[1:])
	k, ok := r.keys.Load().find(name)
	if !ok {
		if k, ok = r.reload().find(name); !ok {
			return nil, errMissingKey(name)
		}
	}
	plain, err := k.aead.Open(nil, nil, body, slices.Concat(header, []byte(row)))
	if err != nil {
		return nil, errCorrupt
	}
	return plain, nil
}

func (keys Keys) find(name string) (key, bool) {
	i := slices.IndexFunc(keys, func(k key) bool { return k.name() == name })
	if i < 0 {
		return key{}, false
	}
	return keys[i], true
}

func errMissingKey(name string) error {
	return fmt.Errorf(`wrong key: the store has data sealed with master key %s, which was not given; add it to GATEHOUSE_KEYS, and drop a key only after "gatehouse keys reencrypt" has finished`, name)
}

func sealJSON[Record any](r *keyring, row string, record Record) (sealed, error) {
	plain, err := json.Marshal(record)
	return r.seal(row, plain), err
}

func openJSON[Record any](r *keyring, row string, ciphertext []byte) (Record, error) {
	var record Record
	plain, err := r.open(row, ciphertext)
	if err == nil && json.Unmarshal(plain, &record) != nil {
		err = errCorrupt
	}
	return record, err
}

// rowName is the associated data that ties a ciphertext to its row.
func rowName(table, id string) string { return table + "/" + id }
