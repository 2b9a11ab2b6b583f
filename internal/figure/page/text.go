package page

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// Print writes the section for a terminal, without its figure.
func (s Section) Print(out io.Writer) error {
	const mostRows = 20
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "\n%s\n%s", s.Question, paragraph(s.Answer))
	for _, t := range s.Tables {
		t = t.filled()
		line := func(count int, text func(i int) string) {
			for i := range count {
				fmt.Fprint(w, "\t", Printable(text(i)))
			}
			fmt.Fprintln(w)
		}
		line(len(t.Header), func(i int) string { return t.Header[i] })
		for _, row := range t.Rows[:min(len(t.Rows), mostRows)] {
			line(len(row), func(i int) string { return row[i].Text })
		}
		if more := len(t.Rows) - mostRows; more > 0 {
			fmt.Fprintf(w, "  and %d more\n", more)
		}
	}
	if notes := strings.TrimSpace(strings.Join(s.Remarks, " ") + " " + s.Method); notes != "" {
		fmt.Fprint(w, paragraph(notes))
	}
	return w.Flush()
}

// paragraph indents and wraps a text.
func paragraph(text string) string {
	const width = 100
	lines := []string{" "}
	for word := range strings.FieldsSeq(Printable(text)) {
		if last := lines[len(lines)-1]; len(last) > 1 && len(last)+len(word) >= width {
			lines = append(lines, " ")
		}
		lines[len(lines)-1] += " " + word
	}
	return strings.Join(lines, "\n") + "\n"
}

// Printable writes the characters that would steer a terminal as escapes.
func Printable(text string) string {
	var plain strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			plain.WriteRune(r)
		} else {
			plain.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return plain.String()
}
