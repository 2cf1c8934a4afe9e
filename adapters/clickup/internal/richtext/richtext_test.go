package richtext_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/richtext"
	"github.com/gatehouse/gatehouse/domain"
)

var errNobody = errors.New("nobody has that name")

func find(name string) (richtext.Person, error) {
	if name != "Alice" {
		return richtext.Person{}, errNobody
	}
	return richtext.Person{ID: 101, Name: name}, nil
}

func parse(t *testing.T, markdown string) []richtext.Run {
	t.Helper()
	runs, err := richtext.FromMarkdown(markdown, find)
	if err != nil {
		t.Fatalf("%q: %v", markdown, err)
	}
	return runs
}

func TestFromMarkdown(t *testing.T) {
	for markdown, want := range map[string]string{
		"a **b**":            `[{"text":"a "},{"text":"b","attributes":{"bold":true}}]`,
		"hi @[Alice]":        `[{"text":"hi "},{"type":"tag","user":{"id":101,"username":"Alice"}}]`,
		"`@[Zed]`":           `[{"text":"@[Zed]","attributes":{"code":true}}]`,
		"![](https://a.b/c)": `[{"text":"https://a.b/c","attributes":{"link":"https://a.b/c"}}]`,
		"> a":                `[{"text":"a"},{"text":"\n","attributes":{"blockquote":{}}}]`,
		"```go\na\n```":      `[{"text":"a"},{"text":"\n","attributes":{"code-block":{"code-block":"go"}}}]`,
		"1. a\n   - [x] b": `[{"text":"a"},{"text":"\n","attributes":{"list":{"list":"ordered"}}},` +
			`{"text":"b"},{"text":"\n","attributes":{"indent":1,"list":{"list":"checked"}}}]`,
	} {
		if got, err := json.Marshal(parse(t, markdown)); err != nil || string(got) != want {
			t.Errorf("%q gave %s, %v; want %s", markdown, got, err, want)
		}
	}
	if _, err := richtext.FromMarkdown("@[Zed]", find); !errors.Is(err, errNobody) {
		t.Errorf("an unknown name gave %v", err)
	}
}

func TestWhatClickUpCannotFormatStaysText(t *testing.T) {
	for _, text := range []string{
		"<script>alert(1)</script>", "Vec<T> &amp; <!-- more -->", "| a | b |\n|---|---|\n| 1 | 2 |", "a\n---\nb", "[1]: https://a.b",
		"2024. A good year", "7. [x] a\n8. b", "snake_case_name, 2 * 3 * 4", "one\ntwo\n\nthree", "me@example.com @Alice", `C:\dir`, ">",
	} {
		if got, ok := richtext.Plain(parse(t, text)); !ok || got != text {
			t.Errorf("%q became %+v", text, parse(t, text))
		}
	}
}

func TestRoundTrip(t *testing.T) {
	for _, markdown := range []string{
		"# Title\n\n**Bold**, *italic*, ***both***, ~~gone~~, `code` and [link](https://a.b/c\\(1\\))",
		"- a\n   - b\n      1. c\n- [ ] d\n- [x] e\n\nafter", "> one\n>\n> two\n\nafter", "- a\n   more",
		"before\n````md\n```\n\n  *x*\n````\nafter", "`` a`b ``", "Thanks, @[Alice]!", `\*not bold\* snake_case @\[Alice]`, "\\# a\n\\- b\n1\\. c",
	} {
		if got := richtext.ToMarkdown(parse(t, markdown)); got != markdown {
			t.Errorf("%q came back as %q", markdown, got)
		}
	}
}

func TestToMarkdown(t *testing.T) {
	for encoded, want := range map[string]string{
		`[{"text":"a ","attributes":{"bold":true,"color":"red"}},{"text":"b ","attributes":{"bold":true}},{"text":"c"}]`: "**a b** c",

		`[{"type":"image","text":"x.png","image":{"url":"https://a.b/x.png"}}]`:          "[x.png](https://a.b/x.png)",
		`[{"type":"task_mention","text":"Fix","task_mention":{"task_id":"86a"}}]`:        "[Fix](https://app.clickup.com/t/86a)",
		`[{"type":"tag","user":{"id":7}},{"type":"table-embed"}]`:                        "@[7](table-embed)",
		`[{"text":"a"},{"text":"\n","attributes":{"blockquote":true}},{"text":"b\n\n"}]`: "> a\n\nb",
		`[{"text":"a\n","attributes":{"header":99,"indent":-1}}]`:                        "###### a",
	} {
		var runs []richtext.Run
		if err := json.Unmarshal([]byte(encoded), &runs); err != nil || richtext.ToMarkdown(runs) != want {
			t.Errorf("%s gave %q, %v; want %q", encoded, richtext.ToMarkdown(runs), err, want)
		}
	}
}

func TestPlainTextSurvivesBeingReadAndWrittenBack(t *testing.T) {
	pieces := rapid.SliceOfN(rapid.SampledFrom([]string{
		"a", "é", "a b", "*", "**", "_", "`", "```", "~", `\`, "[", "]", "(", ")", "@", "<", ">", "x:y", "#", "# a", "- a", "+", "1. a", "2)", "!", "&lt;", "a\nb", "a\n-",
	}), 1, 8)
	for seed := range 3000 {
		text := strings.Join(pieces.Example(seed), "")
		markdown := richtext.ToMarkdown([]richtext.Run{{Text: text}})
		if got, ok := richtext.Plain(parse(t, markdown)); !ok || got != text {
			t.Fatalf("%q was shown as %q, which reads as %+v", text, markdown, parse(t, markdown))
		}
	}
}

func TestNoMarkdownLosesAWord(t *testing.T) {
	pieces := rapid.SliceOfN(rapid.SampledFrom([]string{
		"W", "W", "W", " ", "\n", "\n\n", "\t", "    ", "*", "**", "`", "\n```\n", "~~", `\`, "[", "]", "](u)", "![", "<", ">", "# ", "- ", "1. ", "3. ", "[x] ", "|", "]: ", "---",
	}), 1, 14)
	for seed := range 3000 {
		markdown := strings.Join(pieces.Example(seed), "")
		if back := richtext.ToMarkdown(parse(t, markdown)); strings.Count(back, "W") != strings.Count(markdown, "W") {
			t.Fatalf("%q came back as %q", markdown, back)
		}
	}
}

func TestMarkdownThatIsSlowToParseIsRefused(t *testing.T) {
	for _, piece := range []string{">", "- ", "> 1. ", "[a]("} {
		if _, err := richtext.FromMarkdown("a\n"+strings.Repeat(piece, 2000), find); !errors.Is(err, domain.ErrInvalid) {
			t.Errorf("%q repeated gave %v", piece, err)
		}
	}
}
