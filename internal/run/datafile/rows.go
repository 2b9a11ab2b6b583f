package datafile

import (
	"fmt"
	"math"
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

var (
	total = regexp.MustCompile(`^(?i:(?:grand |sub-?)?(?:totals?|totale|totaal)|gesamt\w*|summe|итого|всего|合計|合计|总计)\s*:?$`)
	// These are also levels of categories, as in a column of ways to pool.
	summary = regexp.MustCompile(`^(?i:sum|suma|somme|all|mean|average|avg|median|mittelwert|moyenne|std|stdev|sd|min|max|count)\s*[:.]?$`)
)

// isTotal reports whether a record is labelled as one that sums up the others.
func isTotal(r *record, l *layout) bool {
	i := slices.IndexFunc(r.cells, func(cell string) bool { return trim(cell) != "" })
	label := trim(r.cells[i])
	return label[0] > '9' && (total.MatchString(label) || i < l.width && l.numeric[i] && summary.MatchString(label)) && r.hasNumber()
}

func totalsError(line int) error {
	return fmt.Errorf("line %d looks like a row of totals or means, and not of data: remove it, or begin it with #", line)
}

// checkTotals refuses a last row that has the sums or the means of the rows above, and is
// set apart from them by a label, an empty cell or a gap.
func (t *Table) checkTotals(l *layout) error {
	// With fewer rows, or a wider tolerance for rounding, data would more often pass for totals.
	const fewestRows, tolerance = 3, 1e-4
	last := t.Len() - 1
	if last < fewestRows {
		return nil
	}
	first := trim(t.Columns[0].cell(last))
	labelled := summary.MatchString(first)
	apart := first == "" && trim(t.Columns[0].cell(last-1)) != "" || t.Line(last)-t.Line(last-1) > max(1, t.Line(last-1)-t.Line(last-2))
	if !labelled && !apart {
		return nil
	}
	sums, means, compared := true, labelled, false
	for _, c := range t.Columns[:l.width] {
		values, err := c.Numbers()
		if err != nil || math.IsNaN(values[last]) {
			continue
		}
		above := slices.DeleteFunc(values[:last:last], math.IsNaN)
		if len(above) < fewestRows || slices.Min(above) == 0 && slices.Max(above) == 0 {
			continue
		}
		sum := 0.0
		for _, v := range above {
			sum += v
		}
		near := func(v float64) bool { return math.Abs(values[last]-v) <= tolerance*math.Abs(v) }
		sums, means, compared = sums && near(sum), means && near(sum/float64(len(above))), true
	}
	if compared && (sums || means) {
		return totalsError(t.Line(last))
	}
	return nil
}
