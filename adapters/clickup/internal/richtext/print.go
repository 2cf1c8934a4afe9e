package richtext

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

const (
	noLanguage = "plain"
	maxIndent  = 8
)

var (
	markers = map[string]string{"bullet": "- ", "ordered": "1. ", "checked": "- [x] ", "unchecked": "- [ ] "}
	// The text that would be read as Markdown: anywhere, and at the start of a line.
	inlineSyntax = regexp.MustCompile("[\\\\*`~]|\\b_+|_+\\b|\\]\\(|@\\[|<\\w+[:@]")
	blockSyntax  = regexp.MustCompile(`^( *)(>|(?:#+|[+-])(?: |$))|^( *\d+)([.)](?: |$))`)
	punctuation  = regexp.MustCompile("[\\\\*`~_()\\[\\]<]")
	backticks    = regexp.MustCompile("`+")
)

type line struct {
	block
	runs []Run
}

// ToMarkdown is the reverse of [FromMarkdown]. Whatever is embedded becomes a link.
func ToMarkdown(runs []Run) string {
	var out []string
	lines := split(runs)
	for i := 0; i < len(lines); i++ {
		l := lines[i]
		if l.Fenced.Language != "" {
			var code strings.Builder
			for ; i < len(lines) && lines[i].Fenced == l.Fenced; i++ {
				for _, run := range lines[i].runs {
					code.WriteString(run.Text)
				}
				code.WriteByte('\n')
			}
			i--
			fence := fenceFor(code.String(), 3)
			out = append(out, fence+strings.TrimPrefix(l.Fenced.Language, noLanguage)+"\n"+code.String()+fence)
			continue
		}
		if i > 0 && l.block == (block{}) && len(l.runs) > 0 && (lines[i-1].Quote || lines[i-1].List.Kind != "") {
			out = append(out, "") // or the line would continue the one before
		}
		out = append(out, strings.TrimRight(l.prefix()+l.text(), " "))
	}
	return strings.TrimRight(strings.Join(out, "\n"), "\n")
}

// split breaks runs into lines, and joins neighbours that differ only in ways that Markdown cannot show.
func split(runs []Run) []line {
	lines := []line{{}}
	for _, run := range runs {
		ending := run.Style.block
		run.Style.block = block{}
		for i, text := range strings.Split(run.Text, "\n") {
			if i > 0 {
				lines[len(lines)-1].block = ending
				lines = append(lines, line{})
			}
			l := &lines[len(lines)-1]
			if last := len(l.runs) - 1; last >= 0 && run.Type == "" && l.runs[last].Type == "" && l.runs[last].Style == run.Style {
				l.runs[last].Text += text
			} else if run.Text = text; text != "" || run.Type != "" {
				l.runs = append(l.runs, run)
			}
		}
	}
	return lines
}

func (l line) prefix() (prefix string) {
	if l.Quote {
		prefix = "> "
	}
	prefix += strings.Repeat("   ", min(max(l.Indent, 0), maxIndent)) + markers[l.List.Kind]
	if l.Header > 0 {
		prefix += strings.Repeat("#", min(l.Header, 6)) + " "
	}
	return prefix
}

func (l line) text() string {
	var text strings.Builder
	for _, run := range l.runs {
		text.WriteString(run.markdown())
	}
	return blockSyntax.ReplaceAllString(text.String(), `$1$3\$2$4`)
}

func (r Run) markdown() string {
	if r.Type == mention {
		return "@[" + cmp.Or(r.User.Name, strings.TrimPrefix(r.Text, "@"), strconv.FormatInt(r.User.ID, 10)) + "]"
	}
	s := r.Style
	if s.Link = cmp.Or(s.Link, r.Image.URL, r.Attachment.URL, r.Bookmark.URL); r.Task.ID != "" {
		s.Link = "https://app.clickup.com/t/" + r.Task.ID
	}
	if r.Text == "" {
		r.Text = "(" + r.Type + ")"
	}
	// Markdown allows no space just inside a pair of markers.
	text := strings.TrimSpace(r.Text)
	if text == "" {
		return r.Text
	}
	before, after, _ := strings.Cut(r.Text, text)
	return before + s.apply(text) + after
}

func (s inline) apply(text string) string {
	switch {
	case s.Code && strings.Contains(text, "`"):
		text = wrap(" "+text+" ", fenceFor(text, 1), true)
	case s.Code:
		text = wrap(text, "`", true)
	case s.Link != "":
		text = escape(text)
	default:
		text = inlineSyntax.ReplaceAllStringFunc(text, escape)
	}
	text = wrap(wrap(wrap(text, "*", s.Italic), "**", s.Bold), "~~", s.Strike)
	if s.Link != "" {
		text = "[" + text + "](" + strings.NewReplacer(`\`, `\\`, "(", `\(`, ")", `\)`, " ", "%20", "\n", "").Replace(s.Link) + ")"
	}
	return text
}

func escape(text string) string { return punctuation.ReplaceAllString(text, `\$0`) }

func wrap(text, marker string, on bool) string {
	if !on {
		return text
	}
	return marker + text + marker
}

// fenceFor returns more backticks than the code has in a row.
func fenceFor(code string, least int) string {
	for _, row := range backticks.FindAllString(code, -1) {
		least = max(least, len(row)+1)
	}
	return strings.Repeat("`", least)
}
