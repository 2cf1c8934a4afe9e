package clerk

import (
	"encoding/base64"
	"testing"
)

func TestIssuerOfKey(t *testing.T) {
	padded := func(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }
	bare := func(text string) string { return base64.RawStdEncoding.EncodeToString([]byte(text)) }
	for key, want := range map[string]string{
		"pk_test_" + padded("fine-cat-7.clerk.accounts.dev$"): "https://fine-cat-7.clerk.accounts.dev",
		"pk_live_" + padded("Clerk.Example.test$"):            "https://clerk.example.test",
		"pk_live_" + bare("clerk.example.test$"):              "https://clerk.example.test",
		"pk_live_" + bare("clerk.example.te"):                 "", // cut short
		"pk_live_" + bare("clerk.example/path$"):              "",
		"pk_live_" + bare("a@clerk.example$"):                 "",
		"sk_live_" + bare("clerk.example$"):                   "",
		"pk_live_":                                            "",
	} {
		if got, err := issuerOfKey(key); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v; want %q", key, got, err, want)
		}
	}
}
