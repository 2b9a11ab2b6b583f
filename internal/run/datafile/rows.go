package datafile

import (
	"fmt"
	"regexp"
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
	var hashed []int // the lines of comments that would pass for rows
	for _, r := range l.records {
		if r.line < l.first.line && l.isHashedRow(&r) {
			hashed = append(hashed, r.line)
		}
	}
	spans := l.columnSpans()
	scanner := l.format.newScanner(text, l.separator, l.first.offset, l.first.line)
	for r := (record{}); scanner.next(&r); {
		if l.separator == aligned && len(r.cells) > width {
			if strings.HasPrefix(r.cells[width], "#") {
				r.cells = r.cells[:width]
			} else if wide := byWideGaps(r.text); len(wide) == width {
				r.cells = wide
			}
		}
		if len(r.cells) < width && len(spans) == width && footer == nil && !l.isComment(&r) {
			l.placeCells(&r, spans, r.offset+len(r.text) < len(text))
		}
		// Most rows begin with a digit, and need no closer look.
		start := strings.TrimLeft(r.cells[0], " -")
		ordinary := start != "" && '0' <= start[0] && start[0] <= '9' && len(r.cells) == width && footer == nil && !strings.Contains(strings.TrimSpace(start), " ")
		switch {
		case r.openQuote:
			return fmt.Errorf("line %d has a quote that is not closed", r.line)
		case ordinary:
		case l.isComment(&r) || r.isRuler():
			if l.isHashedRow(&r) {
				hashed = append(hashed, r.line)
			}
			l.footerLines++
			continue
		case l.header != nil && slices.Equal(r.cells, l.header):
			t.note(fmt.Sprintf("line %d repeats the header, and the rows under it are read too", r.line))
			continue
		case t.Len() > 0 && (l.isTotal(&r) || l.isRemark(&r, footer != nil)):
			if footer == nil {
				footer = &record{line: r.line, text: r.text}
			}
			l.footerLines, l.footerHasTotal = l.footerLines+1, l.footerHasTotal || l.isTotal(&r)
			continue
		case footer != nil:
			return doubt("footer", fmt.Sprintf("%d to leave out all from that line on", linesFrom(text, footer.line)),
				"line %d, %.40q, is text or a total among the rows: begin it with # to pass over it, or put each table in a file of its own", footer.line, footer.text)
		case l.isTotal(&r):
			return doubt("footer", "0 if it is data", "line %d looks like a row of totals or means: begin it with # if it is not data", r.line)
		case len(r.cells) < width || filled(r.cells) > width:
			return l.misfit(&r, width, "the table")
		}
		for _, cell := range r.cells[:width] {
			cells.WriteString(cell)
			t.ends = append(t.ends, uint32(cells.Len()))
		}
		t.lines, l.footerLines = append(t.lines, int32(r.line)), 0
	}
	if t.cells = cells.String(); t.Len() == 0 {
		return fmt.Errorf("it has no row of numbers from line %d on", l.first.line)
	} else if footer != nil {
		t.footer = footer.line
	}
	return t.judgeHashes(l, hashed)
}

// linesFrom counts the lines of a text from one on, as Format.Footer does.
func linesFrom(text string, first int) (count int) {
	for line := range strings.Lines(text) {
		if first--; first <= 0 && strings.Trim(line, blank) != "" {
			count++
		}
	}
	return count
}

// isHashedRow reports whether a comment may also be a row with a label such as #3.
func (l *layout) isHashedRow(r *record) bool {
	return !l.numeric[0] && l.isComment(r) && r.mayBeLabelled() && l.isClean(r)
}

// judgeHashes takes a few such lines for rows that were commented out, and refuses many.
func (t *Table) judgeHashes(l *layout, lines []int) error {
	switch {
	case l.format.Hash != "":
	case l.hashIsData:
		t.note("each row begins with #, which is taken as a part of its label")
	case len(lines) >= t.Len():
		return doubt("hash", "comment or label", "line %d: %d of the %d rows begin with #, which may begin a comment or a label: put a space after the # of a comment, and take the # off a label",
			lines[0], len(lines), len(lines)+t.Len())
	case len(lines) == 1:
		t.note(fmt.Sprintf("line %d begins with #, and is left out", lines[0]))
	case len(lines) > 1:
		t.note(fmt.Sprintf("line %d and %d more rows begin with #, and are left out", lines[0], len(lines)-1))
	}
	return nil
}

func (t *Table) note(text string) {
	const most = 10
	if len(t.Notes) < most && !slices.Contains(t.Notes, text) {
		t.Notes = append(t.Notes, text)
	}
}

// A footnote may begin as a number does, as in "1) measured twice".
var prose = regexp.MustCompile(`\s\pL{2,}\s+\pL{2}|[^\s\pN]\s+\pL{3}|\pL{3}\s+\pL`)

// isRemark reports whether a record is text that cannot be a row, whole or cut short. In a footer,
// that is all but a row with nothing to set it apart.
func (l *layout) isRemark(r *record, inFooter bool) bool {
	first := trim(r.cells[0])
	label := readCell(first).kind == words
	numbers, others := l.tally(r)
	if inFooter {
		return label && summary.MatchString(first) || first == "" && l.numeric[0] || !l.isClean(r) && (label || others > 0 || numbers == 0)
	}
	alone := filled(r.cells) == 1 || l.separator == aligned && len(r.cells) != l.width
	switch {
	case !label || strings.IndexAny(first, "0123456789+-.") == 0:
		return alone && prose.MatchString(r.text) && (numbers == 0 || r.afterBlank && others > 0)
	case l.width == 1 && len(r.cells) == 1 && !r.afterBlank:
		return false
	case l.numeric[0]:
		return alone || r.afterBlank && !l.doubleSpaced() || len(r.cells) != l.sample.width && !r.hasNumber() || strings.HasSuffix(first, ":")
	case r.afterBlank && (len(r.cells) < l.width || !l.doubleSpaced()):
		return numbers == 0 && (others > 0 || len(r.cells) < l.width || prose.MatchString(first))
	}
	return numbers == 0 && alone && (strings.Contains(first, ":") || len(strings.Fields(r.text)) > 2) && prose.MatchString(r.text)
}

// doubleSpaced reports whether empty lines part the first rows, and so set nothing apart.
func (l *layout) doubleSpaced() bool {
	next := slices.IndexFunc(l.records, func(r record) bool { return r.line > l.first.line })
	return next >= 0 && next+1 < len(l.records) && l.records[next].afterBlank && l.records[next+1].afterBlank
}
