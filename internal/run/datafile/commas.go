package datafile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	digitsAndCommas = regexp.MustCompile(`^[-+0-9, ]+$`)
	tightComma      = regexp.MustCompile(`[0-9],[0-9]`)
	zeroAfterComma  = regexp.MustCompile(`[0-9],0[0-9]`)
)

// mayHaveDecimalCommas reports whether rows with no header, cut at commas, look as if numbers were
// cut too: only some commas have a space after them, a cell begins with 0, or a column is all 0.
func (l *layout) mayHaveDecimalCommas() bool {
	if l.separator != ',' || l.header != nil {
		return false
	}
	rows := slices.DeleteFunc(slices.Clone(l.records), func(r record) bool { return r.line < l.first.line || l.isComment(&r) || !r.hasNumber() })
	if slices.ContainsFunc(rows, func(r record) bool { return !digitsAndCommas.MatchString(r.text) }) {
		return false
	}
	for j := range l.width - 1 {
		if len(rows) > 1 && !slices.ContainsFunc(rows, func(r record) bool { return j >= len(r.cells) || strings.TrimLeft(r.cells[j], " -") != "0" }) {
			return true
		}
	}
	return slices.ContainsFunc(rows, func(r record) bool {
		return zeroAfterComma.MatchString(r.text) || tightComma.MatchString(r.text) && strings.Contains(r.text, ", ")
	})
}

func (l *layout) commaDoubt() error {
	if l.format.Decimal != "" {
		return fmt.Errorf("line %d: in %.40q nothing tells a decimal comma from one between columns: save the file with semicolons between them", l.first.line, l.first.text)
	}
	return doubt("decimal", "point if each comma parts two columns, or comma",
		"line %d: in %.40q a comma may part two columns, or be a decimal comma: put a header such as x,y above it", l.first.line, l.first.text)
}

// withSemicolons takes a text that has decimal commas. Unless it has a surer separator, a comma
// and a space part its columns.
func withSemicolons(text string) string {
	if strings.ContainsAny(text, ";\t|\"") || !tightComma.MatchString(text) {
		return text
	}
	return strings.ReplaceAll(text, ", ", "; ")
}
