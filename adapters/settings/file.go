package settings

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxFileBytes = 1 << 20

// Lookup returns the variable's text, or that of the file named by name_FILE. It is empty when neither is set.
func Lookup(getenv func(string) string, name string) (string, error) {
	text, path := trim(getenv(name)), trim(getenv(name+"_FILE"))
	if path == "" {
		return text, nil
	}
	if text != "" {
		return "", fmt.Errorf("%s and %[1]s_FILE are both set; keep one", name)
	}
	text, err := ReadText(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		// The path is left out, since it may be the secret itself, set in the wrong variable.
		return "", fmt.Errorf("%s_FILE: %w; give the path of a readable file, or put the value itself in %[1]s", name, failure.Err)
	} else if err != nil {
		return "", fmt.Errorf("%s_FILE: %w", name, err)
	}
	return text, nil
}

// ReadText reads a small text file as people save them: UTF-8 or UTF-16, with or without a
// byte-order mark, and with any line ends. The text is trimmed, and an empty file is an error.
func ReadText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return "", err
	}
	if len(raw) > maxFileBytes {
		return "", fmt.Errorf("%s is larger than 1 MiB; check that it is the right file", path)
	}
	decoded, _, err := transform.Bytes(textunicode.BOMOverride(unmarkedDecoder(raw)), raw)
	// Joining files leaves byte-order marks in the middle.
	text := trim(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(string(decoded)))
	switch {
	case err != nil || strings.ContainsAny(text, "\x00"+string(utf8.RuneError)):
		return "", fmt.Errorf("%s is not UTF-8 or UTF-16 text; save it as UTF-8", path)
	case text == "":
		return "", fmt.Errorf("%s is empty", path)
	}
	return text, nil
}

// unmarkedDecoder recognises UTF-16 without a byte-order mark by the zero half of its first, ASCII, character.
func unmarkedDecoder(raw []byte) transform.Transformer {
	switch {
	case len(raw) >= 2 && raw[1] == 0:
		return textunicode.UTF16(textunicode.LittleEndian, textunicode.IgnoreBOM).NewDecoder()
	case len(raw) >= 2 && raw[0] == 0:
		return textunicode.UTF16(textunicode.BigEndian, textunicode.IgnoreBOM).NewDecoder()
	}
	return textunicode.UTF8.NewDecoder()
}

// trim also drops the invisible marks that copying and pasting leaves, and DOS's end-of-file byte.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '\x1a'
	})
}
