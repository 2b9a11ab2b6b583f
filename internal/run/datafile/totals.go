package datafile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

const neitherSumNorMean = `median|std|std?\.? ?dev|sd|sem?|cv|variance|min(?:imum)?|max(?:imum)?|count|n`

var (
	total = regexp.MustCompile(`^(?i:(?:grand |sub-?)?(?:totals?|totale|totaal)|gesamt\w*|summe|итого|всего|合計|合计|总计)\s*:?$`)
	// These are also levels of categories, as in a column of ways to pool.
	summary        = regexp.MustCompile(`^(?i:sum|suma|somme|all|overall|mean|average|avg|mittelwert|moyenne|` + neitherSumNorMean + `)\s*[:.]?$`)
	otherStatistic = regexp.MustCompile(`^(?i:` + neitherSumNorMean + `)\s*[:.]?$`)
)

// isTotal reports whether a record is labelled as one that sums up the others.
func (l *layout) isTotal(r *record) bool {
	i := slices.IndexFunc(r.cells, func(cell string) bool { return trim(cell) != "" })
	label, amongNumbers := trim(r.cells[i]), i < l.width && l.numeric[i]
	return label[0] > '9' && (total.MatchString(label) && (amongNumbers || l.format.Footer == nil) || amongNumbers && summary.MatchString(label)) && r.hasNumber()
}

// isLabelled reports whether a row's first cell has a word such as Mean.
func (t *Table) isLabelled(row int) bool {
	label := trim(t.Columns[0].cell(row))
	return summary.MatchString(label) || slices.ContainsFunc(strings.Fields(label), func(word string) bool { return summary.MatchString(word) || total.MatchString(word) })
}

// followsGap reports whether more lines lie before a row than before the one above it.
func (t *Table) followsGap(row int) bool {
	return t.Line(row)-t.Line(row-1) > max(1, t.Line(row-1)-t.Line(row-2))
}

// With fewer rows, data would more often pass for totals. A row that no label, gap or empty
// cell sets apart needs more of them, and two columns.
const fewestRows, fewestIfNotApart = 3, 5

// dropSummaries takes the last rows for a footer if they are labelled as statistics, and a gap,
// a total or their values bear that out. It refuses a last row that has the sums, and no label.
func (t *Table) dropSummaries(l *layout) error {
	rows, last := t.Len(), t.Len()-1
	for rows > 0 && t.isLabelled(rows-1) {
		rows--
	}
	if l.format.Footer != nil || min(rows, last) < fewestRows {
		return nil
	}
	if rows == t.Len() {
		apart := trim(t.Columns[0].cell(last)) == "" && trim(t.Columns[0].cell(last-1)) != "" || t.followsGap(last)
		if sums, means := t.summarizes(last, last, apart); sums > 0 && apart || sums > 1 && last >= fewestIfNotApart || means > 0 && trim(t.Columns[0].cell(last)) == "" && apart {
			return doubt("footer", fmt.Sprintf("%d to leave it out, or 0 if it is data", 1+l.footerLines),
				"line %d looks like a row of totals or means, and has no label: begin it with # if it is not data", t.Line(last))
		}
		return nil
	}
	sure := t.followsGap(rows) || l.footerHasTotal
	for row := rows; row <= last && !sure; row++ {
		if !otherStatistic.MatchString(trim(t.Columns[0].cell(row))) {
			sums, means := t.summarizes(row, rows, true)
			sure = sums+means > 0
		}
	}
	if !sure {
		t.note(fmt.Sprintf("line %d is read as data, though it is labelled %.20q: begin it with # if it is not", t.Line(rows), trim(t.Columns[0].cell(rows))))
		return nil
	}
	t.footer, t.lines = t.Line(rows), t.lines[:rows]
	for _, c := range t.Columns {
		c.scanned = nil
	}
	return nil
}

// summarizes counts the columns in which a row has the sum of the first rows, and those in which
// it has their mean. A count is 0 unless all columns agree. A row that is apart may be rounded.
func (t *Table) summarizes(row, rows int, apart bool) (sums, means int) {
	const tolerance = 1e-4
	compared := 0
	for _, c := range t.Columns {
		if !readCell(c.cell(row)).isNumber() {
			continue
		}
		values, err := c.numbers()
		if err != nil {
			continue
		}
		above := slices.DeleteFunc(values[:rows:rows], math.IsNaN)
		if len(above) < fewestRows || !slices.ContainsFunc(above, func(v float64) bool { return v != 0 }) {
			continue
		}
		rounding := 0.0
		if cell := trim(c.cell(row)); apart && strings.ContainsAny(cell, ".,") {
			rounding = math.Pow10(1+strings.LastIndexAny(cell, ".,")-len(cell)) / 2
		}
		near := func(v float64) bool { return math.Abs(values[row]-v) <= tolerance*math.Abs(v)+rounding }
		if sum := floats.Sum(above); near(sum) {
			sums++
		} else if near(sum / float64(len(above))) {
			means++
		}
		if compared++; sums < compared && means < compared {
			return 0, 0
		}
	}
	return sums, means
}
