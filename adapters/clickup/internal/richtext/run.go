// Package richtext converts between Markdown and the runs of formatted text that ClickUp's comments are made of.
// A mention is written @[name]. What ClickUp cannot format, such as a table or HTML, stays as it was typed.
package richtext

const mention = "tag"

// Run is a stretch of text in one style, a mention, or something embedded.
type Run struct {
	Text  string `json:"text,omitempty"`
	Type  string `json:"type,omitempty"`
	Style style  `json:"attributes,omitzero"`
	User  Person `json:"user,omitzero"`

	Image      embedded `json:"image,omitzero"`
	Attachment embedded `json:"attachment,omitzero"`
	Bookmark   embedded `json:"bookmark,omitzero"`
	Task       struct {
		ID string `json:"task_id"`
	} `json:"task_mention,omitzero"`
}

// Person is someone who is mentioned.
type Person struct {
	ID   int64  `json:"id"`
	Name string `json:"username,omitempty"`
}

type embedded struct {
	URL string `json:"url"`
}

type style struct {
	inline
	block
}

type inline struct {
	Bold   bool   `json:"bold,omitempty"`
	Italic bool   `json:"italic,omitempty"`
	Strike bool   `json:"strike,omitempty"`
	Code   bool   `json:"code,omitempty"`
	Link   string `json:"link,omitempty"`
}

// block is the style of a whole line, which the newline at its end carries.
type block struct {
	Header int     `json:"header,omitempty"`
	Indent int     `json:"indent,omitempty"`
	Quote  present `json:"blockquote,omitempty"`
	List   struct {
		Kind string `json:"list"`
	} `json:"list,omitzero"`
	Fenced struct {
		Language string `json:"code-block"`
	} `json:"code-block,omitzero"`
}

// present is an attribute that ClickUp writes as an empty object.
type present bool

func (present) MarshalJSON() ([]byte, error) { return []byte("{}"), nil }

func (p *present) UnmarshalJSON(data []byte) error {
	*p = string(data) != "null" && string(data) != "false"
	return nil
}

// Plain returns the text of runs that have no formatting.
func Plain(runs []Run) (text string, ok bool) {
	if len(runs) != 1 || runs[0] != (Run{Text: runs[0].Text}) {
		return "", false
	}
	return runs[0].Text, true
}
