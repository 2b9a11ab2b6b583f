package datafile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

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

// checkTotals refuses a last row that has the sums of the rows above, or is labelled as their means.
func (t *Table) checkTotals(l *layout) error {
	// With fewer rows, or a wider tolerance for rounding, data would more often pass for totals.
	// A row that no label, gap or empty cell sets apart needs more of them, and two columns.
	const fewestRows, fewestIfNotApart, tolerance = 3, 5, 1e-4
	last := t.Len() - 1
	if last < fewestRows {
		return nil
	}
	first := trim(t.Columns[0].cell(last))
	labelled := slices.ContainsFunc(strings.Fields(first), func(word string) bool { return summary.MatchString(word) || total.MatchString(word) })
	apart := labelled || first == "" && trim(t.Columns[0].cell(last-1)) != "" || t.Line(last)-t.Line(last-1) > max(1, t.Line(last-1)-t.Line(last-2))
	sums, means, compared := apart || last >= fewestIfNotApart, labelled, 0
	for _, c := range t.Columns[:l.width] {
		if !sums && !means {
			return nil
		} else if !readCell(c.cell(last)).isNumber() {
			continue
		}
		values, err := c.Numbers()
		if err != nil {
			continue
		}
		above := slices.DeleteFunc(values[:last:last], math.IsNaN)
		if len(above) < fewestRows || !slices.ContainsFunc(above, func(v float64) bool { return v != 0 }) {
			continue
		}
		sum := 0.0
		for _, v := range above {
			sum += v
		}
		near := func(v float64) bool { return math.Abs(values[last]/v-1) <= tolerance }
		sums, means, compared = sums && near(sum), means && near(sum/float64(len(above))), compared+1
	}
	if (sums || means) && (compared > 1 || compared == 1 && apart) {
		return totalsError(t.Line(last))
	}
	return nil
}
