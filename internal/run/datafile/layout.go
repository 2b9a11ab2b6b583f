package datafile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// layout is where a file's table is.
type layout struct {
	*sample
	width   int
	numeric []bool // by column: most of its cells are numbers
	header  []string
	first   record // the first row of data
	notes   []string
	// These are known once the rows are read.
	footerLines    int
	footerHasTotal bool
}

// layout returns nil if the sample has no row of numbers.
func (s *sample) layout() (*layout, error) {
	if l := s.sparseLayout(); l != nil {
		return l, nil
	}
	return s.usualLayout()
}

// usualLayout takes the table to be as wide as most of its rows.
func (s *sample) usualLayout() (*layout, error) {
	l := &layout{sample: s}
	if l.findNumeric(); !slices.Contains(l.numeric, true) {
		return nil, nil
	}
	start := l.findStart()
	if start < 0 {
		return nil, nil
	}
	// Dashes right under the header say that the columns have no unit.
	if r := s.records[start]; start > 0 && start+1 < len(s.records) && strings.Trim(r.text, "- \t\""+string(l.separator)) == "" && l.width > 1 {
		s.records = slices.Delete(s.records, start, start+1)
	}
	l.first = s.records[start]
	if err := l.findHeader(s.records[:start]); err != nil {
		return nil, err
	}
	if l.header == nil && start+1 < len(s.records) && l.numbersColumns(l.first, s.records[start+1]) {
		l.header, l.first = l.first.cells, s.records[start+1]
	}
	return l, nil
}

// findNumeric also sets the width, without the columns that a trailing separator adds.
func (l *layout) findNumeric() {
	votes := make([]int, l.sample.width)
	for i := range l.records {
		if r := &l.records[i]; len(r.cells) == len(votes) && !l.isComment(r) && r.hasNumber() {
			l.width = max(l.width, filled(r.cells))
			for j, cell := range r.cells {
				// A number counts double, so that a short column with a fault in it is still numeric.
				if n := readCell(cell); n.isNumber() {
					votes[j] += 2
				} else if n.kind == words {
					votes[j]--
				}
			}
		}
	}
	for _, v := range votes[:l.width] {
		l.numeric = append(l.numeric, v > 0)
	}
}

// tally counts the numbers and the words that a record has in the numeric columns.
func (l *layout) tally(r *record) (numbers, others int) {
	for j, cell := range r.cells[:min(len(r.cells), l.width)] {
		if n := readCell(cell); l.numeric[j] && n.isNumber() {
			numbers++
		} else if l.numeric[j] && n.kind == words {
			others++
		}
	}
	return numbers, others
}

// isClean reports whether a record has a cell for each column, and numbers where they belong.
func (l *layout) isClean(r *record) bool {
	numbers, others := l.tally(r)
	return numbers > 0 && others == 0 && len(r.cells) >= l.width && (l.separator != aligned || len(r.cells) == l.width)
}

// findStart returns the first record that is data, though it be a faulty one, or -1.
func (l *layout) findStart() int {
	clean := func(r record) bool { return l.isClean(&r) && !l.isComment(&r) }
	start := slices.IndexFunc(l.records, clean)
	if start < 0 {
		return slices.IndexFunc(l.records, func(r record) bool { return r.hasNumber() && !l.isComment(&r) })
	}
	// Lines such as "Temperature,25" look like rows that begin with a name. A gap and a header end them.
	if !l.numeric[0] && !slices.ContainsFunc(l.records[:start], l.isTitles) {
		if h := slices.IndexFunc(l.records, l.isTitles); h > 0 && l.records[h].afterBlank && h+1 < len(l.records) && clean(l.records[h+1]) {
			return h + 1
		}
	}
	// A faulty row above must not pass for a title. Under a header, all that has a number is a row.
	top := start
	for i := start - 1; i >= 0; i-- {
		r := &l.records[i]
		numbers, others := l.tally(r)
		switch {
		case l.isComment(r) || r.isRuler():
		case l.isTitles(*r):
			return top
		case others == 0 && (numbers > 0 || len(r.cells) >= l.width && (l.numeric[0] || filled(r.cells) > 1)), l.beginsWithNumber(r):
			if top == start {
				start = i
			}
			top = i
		case numbers > 0 || r.openQuote:
			top = i
		default:
			return start
		}
	}
	return start
}

// beginsWithNumber tells a faulty row, such as 1,oops, from a header such as x,10,20, and from a title.
func (l *layout) beginsWithNumber(r *record) bool {
	return readCell(r.cells[0]).isNumber() && (l.separator != aligned || len(r.cells) <= l.width)
}

// isTitles reports whether a record has a word for each numeric column, or for all but an index.
func (l *layout) isTitles(r record) bool {
	if l.isComment(&r) || r.isRuler() {
		return false
	}
	if r.cells = l.titles(r); r.cells == nil {
		return false
	}
	numbers, others := l.tally(&r)
	return numbers == 0 && others > 0 && filled(r.cells) >= min(2, l.width)
}

var bracketed = regexp.MustCompile(`^(\(.*\)|\[.*\])$`)

// titles returns a record's cells as a header, or nil if their number does not fit.
func (l *layout) titles(r record) []string {
	cells := r.cells
	if r.marked() {
		r.text = strings.TrimSpace(commentMark.ReplaceAllString(r.text, ""))
		var bare record
		if r.text == "" || !l.format.newScanner(r.text, l.separator, 0, 1).next(&bare) {
			return nil
		}
		cells = bare.cells
	}
	if l.separator != aligned && !(r.marked() && len(cells) == 1 && l.width > 1) {
		if len(cells) >= l.width && filled(cells) <= max(l.width, l.sample.width) {
			return cells
		} else if len(cells) == l.width-1 && l.hasRowNames() {
			return append([]string{""}, cells...)
		}
		return nil
	}
	// A title may have spaces in it, or the header another separator than the rows.
	var withUnits []string
	for _, word := range strings.Fields(r.text) {
		if last := len(withUnits) - 1; last >= 0 && (word[0] == '(' || word[0] == '[' || strings.Count(withUnits[last], "(") > strings.Count(withUnits[last], ")")) && !bracketed.MatchString(withUnits[last]) {
			withUnits[last] += " " + word
		} else {
			withUnits = append(withUnits, word)
		}
	}
	ways := [][]string{byWideGaps(r.text), withUnits, cells, strings.Split(r.text, ","), {r.text}}
	if strings.Contains(r.text, `"`) {
		ways[0], ways[2] = cells, ways[0]
	}
	for _, way := range ways {
		if len(way) == l.width {
			return way
		}
	}
	if len(cells) == l.width+1 && strings.HasSuffix(cells[0], ":") {
		return cells[1:] // as in "Data: y x"
	} else if len(cells) == l.width-1 && !r.marked() && l.hasRowNames() {
		return append([]string{""}, cells...)
	}
	return nil
}

// hasRowNames reports whether the rows begin with a name or a count that has no title, as
// R and pandas print them. Between commas, one cell too many is as likely a decimal comma.
func (l *layout) hasRowNames() bool {
	if len(l.records) < 2 || l.width < 2 {
		return false
	}
	before, last := l.records[len(l.records)-2], l.records[len(l.records)-1]
	a, _ := strconv.Atoi(trim(before.cells[0]))
	b, _ := strconv.Atoi(trim(last.cells[0]))
	return strings.HasPrefix(last.text, `"`) && l.width > 2 || (l.separator == aligned || l.separator == '\t') && l.width > 2 && (!l.numeric[0] || b == a+1)
}

// findHeader takes the records above the data.
func (l *layout) findHeader(above []record) error {
	above = slices.DeleteFunc(slices.Clone(above), func(r record) bool { return r.isRuler() })
	// A comment is the header only if no plain line is.
	at := len(above) - 1
	for at >= 0 && above[at].marked() {
		at--
	}
	if at < 0 || l.titles(above[at]) == nil || at < len(above)-1 && !l.isTitles(above[at]) {
		if at >= 0 && at == len(above)-1 && l.separator != aligned && filled(above[at].cells) > 1 {
			return l.misfit(&l.first, filled(above[at].cells), fmt.Sprintf("line %d above it", above[at].line))
		}
		plain := at
		for at = len(above) - 1; at > plain && !l.isCommentedHeader(above[at]); {
			at--
		}
		if at == plain {
			if at >= 0 {
				l.notes = append(l.notes, fmt.Sprintf("line %d is taken for a title, as it does not have one name for each of the %d columns", above[at].line, l.width))
			}
			return nil
		}
	}
	// Instruments write a line of units under the names, and perhaps one more.
	for units := at; units > 0 && units >= at-1 && !above[units].afterBlank && above[units-1].marked() == above[units].marked(); units-- {
		names := l.titles(above[units-1])
		if names == nil || l.titles(above[units]) == nil || filled(names) < l.width {
			break
		} else if areUnits(l.titles(above[units])) {
			l.notes, at = append(l.notes, fmt.Sprintf("line %d is taken for units", above[units].line)), units-1
			break
		}
	}
	if l.header = l.titles(above[at]); (&record{cells: l.header}).hasNumber() {
		l.notes = append(l.notes, fmt.Sprintf("line %d is taken for the header, though it has numbers", above[at].line))
	}
	return nil
}

// isCommentedHeader tells "# x y" from a row that was commented out.
func (l *layout) isCommentedHeader(r record) bool {
	r.cells = l.titles(r)
	numbers, others := l.tally(&r)
	return others > numbers
}

// numbersColumns reports whether a row is the header 0,1,2 that pandas gives to columns with no names.
func (l *layout) numbersColumns(r, next record) bool {
	cells := r.cells
	if len(cells) < 3 {
		return false
	} else if cells[0] == "" && next.cells[0] == "0" {
		cells = cells[1:]
	} else if slices.ContainsFunc(next.cells, func(cell string) bool { return !strings.Contains(cell, ".") }) || l.separator != ',' {
		return false
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	l.notes = append(l.notes, fmt.Sprintf("line %d is taken for the columns' numbers", r.line))
	return true
}

// misfit is the error for a row with another number of cells than other has.
func (l *layout) misfit(r *record, want int, other string) error {
	has, cause := len(r.cells), "it may be cut short. Give a missing value as NA"
	if has > want {
		has, cause = max(filled(r.cells), want+1), "a cell that has the separator in it needs quotes"
		if l.separator == ',' {
			cause += ", and so does a decimal comma"
		}
	}
	err := fmt.Errorf("line %d has %d cells, and %s has %d: %s", r.line, has, other, want, cause)
	if has > want && l.separator == ',' && strings.Contains(r.text, ", ") && tightComma.MatchString(r.text) {
		return &Doubt{err, "decimal", "comma if only a comma with a space after it parts two columns"}
	}
	return err
}
