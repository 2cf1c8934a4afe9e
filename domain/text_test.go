package domain_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

func TestOneLine(t *testing.T) {
	for text, want := range map[string]string{
		"\ta\r\n b\n": "a b", "a\x1b[2Jb": "a [2Jb", "a\u202eb": "a b", "a\xffb": "a\uFFFDb", "éééééééé": "éééééééé", "ééééééééé": "ééééééé…",
	} {
		if got := domain.OneLine(text, 8); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
