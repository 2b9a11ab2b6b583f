package datafile

import (
	"fmt"
	"slices"
	"strings"
)

// fill reads the rows of a text that has so many lines.
func (t *Table) fill(text string, l *layout, lines int) error {
	t.separator, t.Notes = l.separator, append(t.Notes, l.notes...)
	// A last column that is empty at first may have values further down.
	width := max(l.width, filled(l.header))
	if l.header == nil && len(l.records) >= sampleRows {
		width = max(width, l.sample.width)
	}
	for i := range width {
		c := &Column{table: t, index: i}
		if i < len(l.header) {
			c.Header = trim(unguarded(l.header[i]))
		}
		t.Columns = append(t.Columns, c)
	}
	nameColumns(t.Columns)

	var cells strings.Builder
	cells.Grow(len(text) - l.first.offset)
	t.lines, t.ends = make([]int32, 0, lines), make([]uint32, 1, 1+min(lines*width, len(text)))
	var footer *record
	scanner := newScanner(text, l.separator, l.first.offset, l.first.line)
	for r := (record{}); scanner.next(&r); {
		if l.separator == aligned && len(r.cells) > width {
			if strings.HasPrefix(r.cells[width], "#") {
				r.cells = r.cells[:width]
			} else if wide := byWideGaps(r.text); len(wide) == width {
				r.cells = wide
			}
		}
		// Most rows begin with a digit, and need no closer look.
		start := strings.TrimLeft(r.cells[0], " -")
		ordinary := start != "" && '0' <= start[0] && start[0] <= '9' && len(r.cells) == width && footer == nil
		switch {
		case r.openQuote:
			return fmt.Errorf("line %d has a quote that is not closed", r.line)
		case ordinary:
		case l.isComment(&r) || r.isRuler():
			continue
		case isTotal(&r, l):
			return totalsError(r.line)
		case l.header != nil && slices.Equal(r.cells, l.header):
			t.note(fmt.Sprintf("line %d repeats the header, and the rows under it are read too", r.line))
			continue
		case t.Len() > 0 && l.isRemark(&r, footer != nil):
			if footer == nil {
				footer = &record{line: r.line, text: r.text}
			}
			continue
		case footer != nil:
			return fmt.Errorf("line %d, %.40q, is text among the rows: begin it with # if it is a comment, or put each table in a file of its own", footer.line, footer.text)
		case len(r.cells) < width || filled(r.cells) > width:
			return l.misfit(&r, width, "the table")
		}
		for _, cell := range r.cells[:width] {
			cells.WriteString(cell)
			t.ends = append(t.ends, uint32(cells.Len()))
		}
		t.lines = append(t.lines, int32(r.line))
	}
	if t.cells = cells.String(); t.Len() == 0 {
		return fmt.Errorf("it has no row of numbers from line %d on", l.first.line)
	} else if footer != nil {
		t.note(fmt.Sprintf("the text from line %d on is taken for a footer", footer.line))
	}
	return nil
}

func (t *Table) note(text string) {
	const most = 10
	if len(t.Notes) < most {
		t.Notes = append(t.Notes, text)
	}
}

// isRemark reports whether a record is text that cannot be a row, whole or cut short.
func (l *layout) isRemark(r *record, afterRemark bool) bool {
	if l.width == 1 && len(r.cells) == 1 && !r.afterBlank || readCell(r.cells[0]).kind != words || strings.IndexAny(trim(r.cells[0]), "0123456789+-.") == 0 {
		return false
	}
	if !l.numeric[0] && !r.afterBlank && !afterRemark {
		return false
	}
	if l.separator == aligned {
		numbers, _ := l.tally(r)
		return len(r.cells) != l.width && (l.numeric[0] || numbers == 0) || numbers == 0 && r.afterBlank
	}
	return filled(r.cells) == 1 && (l.numeric[0] || len(r.cells) < l.width) || (len(r.cells) != l.sample.width || r.afterBlank || afterRemark) && !r.hasNumber()
}
