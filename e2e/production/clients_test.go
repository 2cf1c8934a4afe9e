package production

import (
	"encoding/json"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gatehouse/gatehouse/internal/testkit"
)

type listedClient struct {
	ID           string   `json:"client_id"`
	Name         string   `json:"client_name"`
	Source       string   `json:"source"`
	Public       bool     `json:"public"`
	RedirectURIs []string `json:"redirect_uris"`
}

func TestClientsAreAddedListedAndRemoved(t *testing.T) {
	eachStore(t, func(t *testing.T, d deployment) {
		same(t, d.run(t, "clients", "list", "--json"), "[]\n")
		added := ask[testkit.OAuthClient](t, d, "clients", "add", "--name", "In-house", "--redirect-uri", testkit.RedirectURI)
		tokens, others := d.Flow(added).Tokens(t, alice), d.SignIn(t, alice)
		d.serves(t, tokens, aliceID)

		same(t, ask[[]listedClient](t, d, "clients", "list"), []listedClient{
			{ID: added.ID, Name: "In-house", Source: "operator", RedirectURIs: added.RedirectURIs},
			{ID: others.Client.ID, Name: "Test client", Source: "registered", Public: true, RedirectURIs: added.RedirectURIs},
		})
		shows(t, d.run(t, "clients", "list"), "REDIRECT URIS", added.ID, "In-house", testkit.RedirectURI)
		if strings.Contains(d.run(t, "clients", "list", "--json")+d.run(t, "audit", "--json")+d.Log(), added.Secret) {
			t.Error("the secret was shown again")
		}
		wrong := tokens
		wrong.Client.Secret = "another"
		d.Do(t, wrong.RefreshRequest()).Want(t, http.StatusUnauthorized, "invalid_client")

		d.run(t, "clients", "remove", added.ID)
		letChangesSpread()
		d.rejects(t, tokens)
		d.serves(t, others, aliceID)
		d.refuses(t, "No client has the id", "clients", "remove", added.ID)
		same(t, d.adminActions(t), []string{"clients remove", "clients add"})
	})
}

// The host is a closed loopback port, so this client can connect only by its pinned copy.
const pinnedDocument = `{
  "client_id": "https://127.0.0.1:1/client.json",
  "client_name": "Café 東京",
  "redirect_uris": ["` + testkit.RedirectURI + `"],
  "token_endpoint_auth_method": "none"
}
`

func TestAPinnedDocumentReadsTheSameHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{})
	windows := strings.ReplaceAll(pinnedDocument, "\n", "\r\n")
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, err := unicode.UTF16(order, mark).NewEncoder().String(windows)
		testkit.Check(t, err)
		return encoded
	}
	want := listedClient{ID: "https://127.0.0.1:1/client.json", Name: "Café 東京", Source: "pinned", Public: true, RedirectURIs: []string{testkit.RedirectURI}}
	for name, saved := range map[string]string{
		"clean": pinnedDocument, "CRLF": windows, "a byte-order mark": "\ufeff" + pinnedDocument,
		"UTF-16LE": utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM),
		"unmarked UTF-16LE": utf16(unicode.LittleEndian, unicode.IgnoreBOM), "unmarked UTF-16BE": utf16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		t.Run(name, func(t *testing.T) {
			same(t, ask[listedClient](t, d, "clients", "pin", writeFile(t, saved)), want)
			d.serves(t, d.Flow(testkit.OAuthClient{ID: want.ID, RedirectURIs: want.RedirectURIs}).Tokens(t, alice), aliceID)
			d.run(t, "clients", "remove", want.ID)
		})
	}
}

func TestAnUnusableClientIsExplainedAndNotStored(t *testing.T) {
	t.Parallel()
	d := deploy(t, testkit.Options{})
	edited := func(from, to string) string { return writeFile(t, strings.Replace(pinnedDocument, from, to, 1)) }
	for reason, args := range map[string][]string{
		"at least one --redirect-uri": {"add", "--name", "In-house"},
		"give --name":                 {"add", "--redirect-uri", testkit.RedirectURI},
		"javascript":                  {"add", "--name", "In-house", "--redirect-uri", "javascript:alert(1)"},
		"give the file":               {"pin"},
		"pin takes a file":            {"pin", "https://127.0.0.1:1/client.json"},
		"no such file":                {"pin", filepath.Join(t.TempDir(), "missing.json")},
		"is empty":                    {"pin", writeFile(t, "\r\n")},
		"not a JSON object":           {"pin", writeFile(t, "[]")},
		"is not JSON: line 1":         {"pin", writeFile(t, "<html>Just a moment</html>")},
		"is not JSON: line 6":         {"pin", edited(`"none"`, `"none",`)},
		"unexpected end":              {"pin", edited("}", "")},
		"save it as UTF-8":            {"pin", edited("é", "\xe9")},
		"own https URL":               {"pin", edited("https://", "http://")},
		"shared secret":               {"pin", edited("none", "client_secret_basic")},
	} {
		d.refuses(t, reason, append([]string{"clients"}, args...)...)
	}
	same(t, ask[[]json.RawMessage](t, d, "clients", "list"), nil)
	same(t, d.adminActions(t), nil)
}
