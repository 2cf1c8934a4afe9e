package cmd

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/gatehouse/gatehouse/domain"
)

const maxCell = 300

// printer writes a command's result for a person, or as JSON. In both, other people's text cannot drive a terminal.
type printer struct {
	stdout, stderr io.Writer
	asJSON         bool
}

func (p Program) bindPrinter(command *cobra.Command) *printer {
	out := &printer{stdout: p.Stdout, stderr: p.Stderr}
	command.Flags().BoolVar(&out.asJSON, "json", false, "print JSON")
	return out
}

// notef tells the person something that is not part of the result.
func (out printer) notef(format string, args ...any) {
	fmt.Fprintf(out.stderr, format+"\n", args...)
}

// printResult prints the lines, or the value as JSON.
func printResult[T any](out printer, value T, lines ...string) error {
	if out.asJSON {
		return printJSON(out.stdout, value)
	}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(domain.OneLine(line, len(line)) + "\n")
	}
	_, err := io.WriteString(out.stdout, text.String())
	return err
}

// row is a record that has a line in a table.
type row interface{ cells() []string }

// printTable prints one row for each record, or the rows as a JSON array.
func printTable[Record any, Row row](out printer, records []Record, toRow func(Record) Row, headings ...string) error {
	rows := make([]Row, len(records))
	for i, record := range records {
		rows[i] = toRow(record)
	}
	if out.asJSON {
		return printJSON(out.stdout, rows)
	}
	buffered := bufio.NewWriter(out.stdout)
	table := tabwriter.NewWriter(buffered, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.Join(headings, "\t"))
	for _, r := range rows {
		cells := r.cells()
		for i, cell := range cells {
			cells[i] = cmp.Or(domain.OneLine(cell, maxCell), "-")
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return cmp.Or(table.Flush(), buffered.Flush())
}

// printJSON also escapes the controls that JSON allows bare, which changes nothing for a parser.
func printJSON[T any](w io.Writer, value T) error {
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return err
	}
	inert := bufio.NewWriter(w)
	for _, r := range encoded.String() {
		if r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			fmt.Fprintf(inert, `\u%04x`, r)
		} else {
			_, _ = inert.WriteRune(r) // Flush reports it
		}
	}
	return inert.Flush()
}

func timeCell(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// counted writes "1 grant" or "2 grants".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
