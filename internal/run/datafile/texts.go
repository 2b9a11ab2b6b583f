package datafile

import (
	"slices"
	"strings"
)

// Text returns a cell as it was written, but for its quotes, and for an apostrophe that
// keeps a spreadsheet from running it.
func (c *Column) Text(row int) string { return unguarded(c.cell(row)) }

func unguarded(cell string) string {
	if text, guarded := strings.CutPrefix(cell, "'"); guarded && strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r") == 0 {
		return text
	}
	return cell
}

// Levels returns, for each row, the index of its text among a category's levels, or -1.
// A text that is no level stands for the only one that a spreadsheet may have turned into
// it: TRUE for true, 0.001 for 1e-3, or the same with other space or in a legacy code page.
func (c *Column) Levels(levels []string) []int {
	known := map[string]int{}
	indices := make([]int, c.table.Len())
	for row := range indices {
		index, ok := known[c.cell(row)]
		if !ok {
			index = c.level(row, levels)
			known[c.cell(row)] = index
		}
		indices[row] = index
	}
	return indices
}

func (c *Column) level(row int, levels []string) int {
	text := c.Text(row)
	if i := slices.Index(levels, text); i >= 0 {
		return i
	} else if i := slices.Index(levels, c.cell(row)); i >= 0 {
		return i
	}
	text = trim(text)
	spellings, n := c.table.spellings(text), readCell(text)
	matches := func(level string) bool {
		level = trim(strings.ReplaceAll(level, "\r\n", "\n"))
		m := readCell(level)
		return level == text || (text == "TRUE" || text == "FALSE") && strings.EqualFold(level, text) ||
			n.isNumber() && m.isNumber() && n.value == m.value && n.kind != commaOrThousands ||
			slices.ContainsFunc(spellings, func(s string) bool { return alike(s, level) })
	}
	if i := slices.IndexFunc(levels, matches); i >= 0 && !slices.ContainsFunc(levels[i+1:], matches) {
		return i
	}
	return -1
}
