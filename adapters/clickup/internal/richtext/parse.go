package richtext

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	gfm "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/gatehouse/gatehouse/domain"
)

// markdown leaves out HTML, link definitions, rules and underlined headings, which therefore stay text.
var markdown = parser.NewParser(
	parser.WithBlockParsers(inOrder(parser.NewListParser(), parser.NewListItemParser(), parser.NewCodeBlockParser(),
		parser.NewATXHeadingParser(), parser.NewFencedCodeBlockParser(), parser.NewBlockquoteParser(), parser.NewParagraphParser())...),
	parser.WithInlineParsers(inOrder[parser.InlineParser](extension.NewTaskCheckBoxParser(), parser.NewCodeSpanParser(), mentionParser{}, parser.NewLinkParser(),
		parser.NewAutoLinkParser(), parser.NewEmphasisParser(), extension.NewStrikethroughParser())...),
)

func inOrder[P interface{ Trigger() []byte }](parsers ...P) (ordered []util.PrioritizedValue) {
	for i, p := range parsers {
		ordered = append(ordered, util.Prioritized(p, i))
	}
	return ordered
}

// mentionParser makes the only [ast.String] nodes in a tree. Each holds a name.
type mentionParser struct{}

var mentionSyntax = regexp.MustCompile(`^@\[([^\[\]\n]{1,200})\]`)

func (mentionParser) Trigger() []byte { return []byte{'@'} }

func (mentionParser) Parse(_ ast.Node, reader text.Reader, _ parser.Context) ast.Node {
	line, _ := reader.PeekLine()
	match := mentionSyntax.FindSubmatch(line)
	if match == nil {
		return nil
	}
	reader.Advance(len(match[0]))
	return ast.NewString(match[1])
}

// The parser takes time in the square of the brackets and of the depth, so both are bounded.
const maxBrackets = 1000

var tooDeep = regexp.MustCompile(`(?m)^(?:[ \t]*(?:>|[-+*][ \t]|\d+[.)][ \t])){33}`)

// FromMarkdown converts Markdown. It calls find with each name that is mentioned.
func FromMarkdown(source string, find func(name string) (Person, error)) ([]Run, error) {
	if strings.Count(source, "[") > maxBrackets || tooDeep.MatchString(source) {
		return nil, domain.ErrInvalid.Withf("A comment can have at most %d opening brackets, and lists and quotes 32 deep. Attach the text as a file instead.", maxBrackets)
	}
	c := converter{source: []byte(strings.ReplaceAll(source, "\r\n", "\n"))}
	c.blocks(markdown.Parse(text.NewReader(c.source)), block{})
	c.flush()
	if last := len(c.runs) - 1; last >= 0 && c.runs[last].Style == (style{}) {
		if c.runs[last].Text = strings.TrimSuffix(c.runs[last].Text, "\n"); c.runs[last] == (Run{}) {
			c.runs = c.runs[:last]
		}
	}
	if len(c.runs) == 0 && strings.TrimSpace(source) != "" { // nothing but markers
		return []Run{{Text: source}}, nil
	}
	for i, run := range c.runs {
		if run.Type == mention {
			person, err := find(run.User.Name)
			if err != nil {
				return nil, err
			}
			c.runs[i].User = person
		}
	}
	return c.runs, nil
}

type converter struct {
	source []byte
	runs   []Run
	// pending is the text of the run being written, which has the style.
	pending strings.Builder
	style   style
	// item is the kind of list item that the current line starts, if any.
	item string
}

func (c *converter) write(text string, s style) {
	if text != "" && (s != c.style || s.block != block{}) {
		c.flush()
		c.style = s
	}
	c.pending.WriteString(text)
}

func (c *converter) flush() {
	if c.pending.Len() > 0 {
		c.runs = append(c.runs, Run{Text: c.pending.String(), Style: c.style})
		c.pending.Reset()
	}
}

// endLine takes a style whose Indent counts the lists around the line.
func (c *converter) endLine(line block) {
	if c.item != "" {
		line.List.Kind, c.item = c.item, ""
		line.Indent--
	}
	c.write("\n", style{block: line})
}

func (c *converter) blocks(parent ast.Node, line block) {
	for node := parent.FirstChild(); node != nil; node = node.NextSibling() {
		if line.Indent == 0 && node.PreviousSibling() != nil && c.followsBlankLine(node) {
			c.endLine(line)
		}
		inner := line
		switch node := node.(type) {
		case *ast.List:
			inner.Indent++
			c.list(node, inner)
		case *ast.Blockquote:
			inner.Quote = true
			c.blocks(node, inner)
		case *ast.FencedCodeBlock:
			c.code(node, string(node.Language(c.source)))
		case *ast.CodeBlock:
			c.code(node, "")
		default:
			if heading, ok := node.(*ast.Heading); ok {
				inner.Header = heading.Level
			}
			c.inlines(node, inline{}, inner)
			c.endLine(inner)
		}
	}
}

func (c *converter) followsBlankLine(node ast.Node) bool {
	before := bytes.TrimRight(c.source[:max(node.Pos(), 0)], " \t>")
	before = bytes.TrimRight(bytes.TrimSuffix(before, []byte("\n")), " \t>")
	return bytes.HasSuffix(before, []byte("\n"))
}

func (c *converter) list(list *ast.List, line block) {
	number := list.Start
	for item := list.FirstChild(); item != nil; item = item.NextSibling() {
		inner := line
		switch {
		case !list.IsOrdered():
			c.item = "bullet"
		case list.Start == 1:
			c.item = "ordered"
		default: // ClickUp always counts from 1
			c.write(fmt.Sprintf("%d%c ", number, list.Marker), style{})
			inner.Indent--
			number++
		}
		if first := item.FirstChild(); first == nil || first.Kind() != ast.KindTextBlock && first.Kind() != ast.KindParagraph {
			c.endLine(inner)
		}
		c.blocks(item, inner)
	}
}

func (c *converter) code(node ast.Node, language string) {
	var line block
	line.Fenced.Language = cmp.Or(language, noLanguage)
	for text := range strings.Lines(string(node.Lines().Value(c.source))) {
		c.write(strings.TrimSuffix(text, "\n"), style{})
		c.endLine(line)
	}
}

func (c *converter) inlines(parent ast.Node, outer inline, line block) {
	for node := parent.FirstChild(); node != nil; node = node.NextSibling() {
		s := outer
		switch node := node.(type) {
		case *ast.Text:
			c.text(node, s, line)
		case *ast.String:
			c.flush()
			c.runs = append(c.runs, Run{Type: mention, User: Person{Name: string(node.Value)}})
		case *ast.AutoLink:
			if node.AutoLinkType == ast.AutoLinkURL {
				s.Link = string(node.URL(c.source))
			}
			c.write(string(node.Label(c.source)), style{inline: s})
		case *gfm.TaskCheckBox:
			c.checkBox(node.IsChecked)
		case *ast.Emphasis:
			s.Italic, s.Bold = s.Italic || node.Level == 1, s.Bold || node.Level == 2
		case *gfm.Strikethrough:
			s.Strike = true
		case *ast.CodeSpan:
			s.Code = true
		case *ast.Link:
			s = c.link(node, node.Destination, s)
		case *ast.Image:
			s = c.link(node, node.Destination, s)
		}
		c.inlines(node, s, line)
	}
}

func (c *converter) text(node *ast.Text, s inline, line block) {
	value := node.Value(c.source)
	if !s.Code {
		value = util.UnescapePunctuations(value)
	}
	c.write(strings.ReplaceAll(string(value), "\n", " "), style{inline: s})
	if node.SoftLineBreak() || node.HardLineBreak() {
		c.endLine(line)
	}
}

func (c *converter) checkBox(checked bool) {
	kind := "unchecked"
	if checked {
		kind = "checked"
	}
	if c.item == "" {
		c.write(markers[kind][len("- "):], style{})
	} else {
		c.item = kind
	}
}

// link gives the style of a link's text. A link that has no text shows its address.
func (c *converter) link(node ast.Node, destination []byte, s inline) inline {
	if s.Link = string(util.UnescapePunctuations(destination)); !node.HasChildren() {
		c.write(s.Link, style{inline: s})
	}
	return s
}
