package e2e

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/cmd"
	"github.com/gatehouse/gatehouse/internal/testkit"
)

var checkout = os.DirFS("..")

// filesEnding returns the text of the checkout's files, by path.
func filesEnding(t *testing.T, suffix string) map[string]string {
	files := map[string]string{}
	testkit.Check(t, fs.WalkDir(checkout, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && (entry.Name() == "node_modules" || entry.Name() == ".git"):
			return fs.SkipDir
		case strings.HasSuffix(name, suffix):
			var text []byte
			text, err = fs.ReadFile(checkout, name)
			files[name] = string(text)
		}
		return err
	}))
	return files
}

func anyHolds(files map[string]string, text string) bool {
	for _, content := range files {
		if strings.Contains(content, text) {
			return true
		}
	}
	return false
}

func TestDocsNameOnlyFilesAndTestsThatExist(t *testing.T) {
	t.Parallel()
	tests := filesEnding(t, "_test.go")
	link, test := regexp.MustCompile(`\]\(([\w./-]+)[)#]`), regexp.MustCompile("`((?:Test|Fuzz)[A-Z]\\w+)`")
	for name, page := range filesEnding(t, ".md") {
		for _, match := range link.FindAllStringSubmatch(page, -1) {
			if _, err := fs.Stat(checkout, path.Join(path.Dir(name), match[1])); err != nil {
				t.Errorf("%s links to %s, which does not exist", name, match[1])
			}
		}
		for _, match := range test.FindAllStringSubmatch(page, -1) {
			if !anyHolds(tests, "func "+match[1]+"(") {
				t.Errorf("%s names %s, which does not exist", name, match[1])
			}
		}
	}
}

func TestEverySettingIsDocumented(t *testing.T) {
	t.Parallel()
	var help strings.Builder
	testkit.Check(t, cmd.Program{Providers: providers, Stdout: &help}.Run(t.Context(), []string{"serve", "--help"}))
	settings := regexp.MustCompile(`(?m)^ +(--[a-z-]+|[A-Z_]+) `).FindAllStringSubmatch(help.String(), -1)
	if len(settings) == 0 {
		t.Fatalf("there are no settings in %s", &help)
	}
	pages := filesEnding(t, ".md")
	for _, setting := range settings {
		if !anyHolds(pages, "`"+setting[1]+"`") {
			t.Errorf("no page documents %s", setting[1])
		}
	}
}
