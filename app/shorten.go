package app

import (
	"encoding/json"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

// shortened stands in for text that was too long. It is JSON, so that a reader who expects JSON still gets it.
type shortened struct {
	Truncated  bool   `json:"truncated"`
	TotalBytes int    `json:"total_bytes"`
	Note       string `json:"note"`
	Beginning  string `json:"beginning"`
}

// shorten enforces the size limit on a result's text. It is the backstop for tools that do not
// page their own output. Images and structured content cannot be cut, and pass as they are.
func shorten(result domain.ToolResult) domain.ToolResult {
	total := 0
	for _, block := range result.Content {
		total += len(block.Text)
	}
	if total <= domain.MaxResultBytes {
		return result
	}
	var texts []string
	var others []domain.Content
	for _, block := range result.Content {
		if block.Block != nil && block.Text == "" {
			others = append(others, block)
		} else {
			texts = append(texts, block.Text)
		}
	}
	result.Content = append([]domain.Content{{Text: beginningOf(strings.Join(texts, "\n"))}}, others...)
	return result
}

func beginningOf(text string) string {
	summary := shortened{
		Truncated: true, TotalBytes: len(text),
		Note: "The result was too long. To get the rest, ask for less at a time: a lower limit with the cursor, a narrower filter, or one item.",
	}
	// Escaping makes text longer by an amount that depends on the text.
	for keep := domain.MaxResultBytes * 9 / 10; ; keep = keep * 3 / 4 {
		summary.Beginning = strings.ToValidUTF8(text[:keep], "")
		if encoded, _ := json.Marshal(summary); len(encoded) <= domain.MaxResultBytes { // this struct always encodes
			return string(encoded)
		}
	}
}
