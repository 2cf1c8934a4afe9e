package storage

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

func FuzzCiphertext(f *testing.F) {
	ring, err := newKeyring(func() (Keys, error) { return Keys{newKey([keyBytes]byte{1}), newKey([keyBytes]byte{2})}, nil })
	if err != nil {
		f.Fatal(err)
	}
	f.Add("credentials/ann", []byte("token"), []byte{0, 0, 0, 0, 0, 1})
	f.Add("", []byte{}, []byte{})
	f.Add("a\x00", []byte{sealFormat, 0, 0, 0, 0}, []byte{1})
	f.Fuzz(func(t *testing.T, row string, plain, damage []byte) {
		ciphertext := ring.seal(row, plain).bytes
		if opened, err := ring.open(row, ciphertext); err != nil || !bytes.Equal(opened, plain) {
			t.Fatalf("sealed %q, opened %q, %v", plain, opened, err)
		}
		if bytes.Equal(ring.seal(row, plain).bytes, ciphertext) {
			t.Fatal("a nonce was used twice")
		}
		if _, err := ring.open(row+"x", ciphertext); err == nil {
			t.Fatal("it opened in another row")
		}
		flipped := slices.Clone(ciphertext)
		for i, bits := range damage {
			flipped[i%len(flipped)] ^= bits
		}
		for _, forged := range [][]byte{damage, flipped, ciphertext[:len(damage)%len(ciphertext)], slices.Concat(ciphertext, damage), slices.Concat(ciphertext[:headerBytes], damage)} {
			if _, err := ring.open(row, forged); err == nil && !bytes.Equal(forged, ciphertext) {
				t.Fatalf("the forgery %x opened", forged)
			}
		}
	})
}

func TestKeysAreReadHoweverTheyWereWritten(t *testing.T) {
	const first, second = "++++++++++++++++++++////////////////////AAA=", "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="
	names := func(text string) (names []string) {
		keys, err := ParseKeys(text)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		for _, k := range keys {
			names = append(names, k.name())
		}
		return names
	}
	want := slices.Concat(names(first), names(second))
	urlSafe := strings.NewReplacer("+", "-", "/", "_", "=", "").Replace(first)
	for _, text := range []string{first + "," + second, " " + first + " , " + second + ",", first + "\r\n" + second + "\r\n", urlSafe + "," + second} {
		if have := names(text); !slices.Equal(have, want) {
			t.Errorf("%q gave keys %v, want %v", text, have, want)
		}
	}
	for text, want := range map[string]string{", ,": "no key", first + "," + second[4:]: "key 2 is not 32 bytes"} {
		if _, err := ParseKeys(text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "AAAA") {
			t.Errorf("%q gave %v, want %q and no key", text, err, want)
		}
	}
}
