package datafile

import (
	"slices"
	"strings"
)

// span is the characters of a line from start up to end.
type span struct{ start, end int }

func spans(line string) (all []span) {
	for i, r := range []rune(line) {
		if last := len(all) - 1; r != ' ' && last >= 0 && all[last].end == i {
			all[last].end++
		} else if r != ' ' {
			all = append(all, span{i, i + 1})
		}
	}
	return all
}

// sparseLayout returns the layout of aligned columns in which most rows have a blank cell, or nil.
// It needs a header, and a place for each cell.
func (s *sample) sparseLayout() *layout {
	if s.separator != aligned {
		return nil
	}
	isRow := func(r *record) bool { return !s.isComment(r) && r.hasNumber() }
	wide := *s
	for _, r := range s.records {
		if len(r.cells) > wide.width && isRow(&r) {
			wide.width = len(r.cells)
		}
	}
	if wide.width == s.width {
		return nil
	}
	wide.records = slices.Clone(s.records)
	l, _ := wide.usualLayout()
	if l == nil || l.header == nil || l.header[0] == "" {
		return nil
	}
	columns := l.columnSpans()
	for _, r := range l.records {
		if r.line >= l.first.line && len(r.cells) < l.width && isRow(&r) {
			if l.placeCells(&r, columns, true); len(r.cells) < l.width {
				return nil
			}
		}
	}
	return l
}

// columnSpans returns where each column stands in the full rows of the sample, or nil if they
// are not aligned by spaces.
func (l *layout) columnSpans() (columns []span) {
	for i := range l.records {
		r := &l.records[i]
		if l.separator != aligned || r.line < l.first.line || l.isComment(r) || !l.isClean(r) || strings.Contains(r.text, "\t") {
			continue
		}
		if cells := spans(r.text); len(cells) == l.width && columns == nil {
			columns = cells
		} else if len(cells) == l.width {
			for j, cell := range cells {
				columns[j] = span{min(columns[j].start, cell.start), max(columns[j].end, cell.end)}
			}
		}
	}
	for j := 1; j < len(columns); j++ {
		if columns[j].start <= columns[j-1].end {
			return nil
		}
	}
	return columns
}

// placeCells gives a short row its blank cells, if each of the others stands in just one column.
// ended says that a line feed follows it.
func (l *layout) placeCells(r *record, columns []span, ended bool) {
	cells := spans(r.text)
	if len(cells) != len(r.cells) || strings.Contains(r.text, "\t") {
		return
	}
	placed, last := record{cells: make([]string, len(columns))}, -1
	for k, cell := range cells {
		overlaps := func(column span) bool { return cell.start < column.end && column.start < cell.end }
		j := slices.IndexFunc(columns, overlaps)
		if j <= last || slices.ContainsFunc(columns[j+1:], overlaps) {
			return
		}
		placed.cells[j], last = r.cells[k], j
	}
	// Cells that one space parts may line up by chance, and the file's last row may be cut short.
	padded := strings.Contains(r.text, "  ") || strings.Contains(strings.TrimSpace(l.first.text), "  ")
	if l.isClean(&placed) && (last == len(columns)-1 || padded && ended) {
		r.cells = placed.cells
	}
}
