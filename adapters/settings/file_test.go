package settings_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/gatehouse/gatehouse/adapters/settings"
)

const bom = "\ufeff"

func saved(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		raw = order.AppendUint16(raw, unit)
	}
	return string(raw)
}

func TestFilesReadTheSameHoweverSaved(t *testing.T) {
	const clean = "first-é\nsecond-🔑"
	for form, text := range map[string]string{
		"clean":             clean,
		"trailing newline":  clean + "\n",
		"CRLF":              "first-é\r\nsecond-🔑\r\n",
		"CR":                "first-é\rsecond-🔑\r",
		"padded":            "\n \t" + clean + "\u00a0\u200b\n\n",
		"DOS end of file":   clean + "\r\n\x1a",
		"marked twice":      bom + bom + clean,
		"marked":            bom + clean,
		"two marked joined": bom + "first-é\r\n" + bom + "second-🔑\r\n",
	} {
		for encoding, content := range map[string]string{
			"UTF-8": text, "UTF-16LE": inUTF16(binary.LittleEndian, text), "UTF-16BE": inUTF16(binary.BigEndian, text),
		} {
			if got, err := settings.Lookup(env{"KEY_FILE": saved(t, content)}.get, "KEY"); got != clean || err != nil {
				t.Errorf("%s, %s: got %q, %v", encoding, form, got, err)
			}
		}
	}
}

func TestFileErrorsNameTheCauseAndNotTheSecret(t *testing.T) {
	for name, c := range map[string]struct {
		env  env
		want string
	}{
		"both set":           {env{"KEY": secret, "KEY_FILE": saved(t, secret)}, "both set"},
		"missing":            {env{"KEY_FILE": filepath.Join(t.TempDir(), "absent")}, "no such file"},
		"secret as the path": {env{"KEY_FILE": secret}, "no such file"},
		"long secret":        {env{"KEY_FILE": strings.Repeat(secret, 100)}, "too long"},
		"folder":             {env{"KEY_FILE": t.TempDir()}, "is a directory"},
		"blank":              {env{"KEY_FILE": saved(t, bom+" \r\n")}, "is empty"},
		"code page":          {env{"KEY_FILE": saved(t, secret+"\xe9")}, "save it as UTF-8"},
		"mixed encodings":    {env{"KEY_FILE": saved(t, secret+"\n"+inUTF16(binary.LittleEndian, secret))}, "save it as UTF-8"},
		"cut UTF-16":         {env{"KEY_FILE": saved(t, inUTF16(binary.LittleEndian, secret)+"x")}, "save it as UTF-8"},
		"huge":               {env{"KEY_FILE": saved(t, strings.Repeat(secret, 1<<18))}, "larger than 1 MiB"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := settings.Lookup(c.env.get, "KEY")
			wantProblem(t, err, "KEY_FILE", c.want)
		})
	}
}
