package browser

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/gatehouse/gatehouse/domain"
)

// Page is where a navigation ended: a document, or a redirect that the browser would not follow.
type Page struct {
	URL    *url.URL
	Status int
	Header http.Header
	Body   string
}

// Form is a form as it would be sent with its first button, and with no box ticked.
type Form struct {
	Action string
	Fields url.Values
}

// Location returns the target of the redirect that was not followed, or "".
func (p *Page) Location() string { return p.Header.Get("Location") }

// Callback returns the parameters of the redirect that was not followed.
func (p *Page) Callback() url.Values {
	_, query, _ := strings.Cut(p.Location(), "?")
	params, _ := url.ParseQuery(query) // keep what can be read
	return params
}

// Text returns what a reader would see, on one line.
func (p *Page) Text() string {
	var texts []string
	for node := range p.document().Descendants() {
		if node.Type == html.TextNode {
			texts = append(texts, node.Data)
		}
	}
	return strings.Join(strings.Fields(strings.Join(texts, "")), " ")
}

func (p *Page) String() string {
	return fmt.Sprintf("%s answered %d: %s", p.URL.Path, p.Status, domain.OneLine(p.Callback().Get("error_description")+" "+p.Text(), 500))
}

// Forms returns the page's forms.
func (p *Page) Forms() []Form {
	var forms []Form
	for node := range p.document().Descendants() {
		if node.DataAtom != atom.Form {
			continue
		}
		if action, err := p.URL.Parse(attribute(node, "action")); err == nil {
			forms = append(forms, Form{Action: action.String(), Fields: fieldsOf(node)})
		}
	}
	return forms
}

func (p *Page) document() *html.Node {
	document, _ := html.Parse(strings.NewReader(p.Body)) // any text is some document
	return document
}

func fieldsOf(form *html.Node) url.Values {
	fields := url.Values{}
	for node := range form.Descendants() {
		isField := node.DataAtom == atom.Button || node.DataAtom == atom.Input && attribute(node, "type") != "checkbox"
		if name := attribute(node, "name"); isField && name != "" && !fields.Has(name) {
			fields.Set(name, attribute(node, "value"))
		}
	}
	return fields
}

func attribute(node *html.Node, name string) string {
	for _, attr := range node.Attr {
		if attr.Key == name {
			return attr.Val
		}
	}
	return ""
}
