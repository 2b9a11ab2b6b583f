package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/peano-opt/peano/fit"
	"github.com/peano-opt/peano/internal/figure/page"
)

// page asks of a fit what a search's page asks of a run.
func (r *fitReport) page() *page.Page {
	p := &page.Page{Title: "A fit to " + filepath.Base(r.job.Data), Facts: [][2]string{{"model", r.job.Model}}}
	r.dataRows(func(label, format string, args ...any) {
		p.Facts = append(p.Facts, [2]string{label, fmt.Sprintf(format, args...)})
	})
	shown, worst := r.shownRows()
	p.Sections, p.Records = []page.Section{r.bestFit(shown), r.convergence(), r.otherFits(), r.precision(), r.outliers(worst)}, r.records(shown)
	return p
}

// remarks returns a function that adds the rows of the text to a section.
func remarks(s *page.Section) func(label, format string, args ...any) {
	return func(label, format string, args ...any) {
		s.Remarks = append(s.Remarks, strings.ToUpper(label[:1])+label[1:]+": "+fmt.Sprintf(format, args...)+".")
	}
}

func (r *fitReport) bestFit(shown []int) page.Section {
	s := page.Section{Question: "What is the best fit?", Answer: "These parameters give the least sum of squares that was found."}
	table := page.Table{Header: []string{"parameter", "value ± standard error", "bound"}}
	for _, e := range r.result.Parameters {
		table.Add(e.Name, withError(e, r.scatterIsKnown()), map[bool]string{true: "on it"}[e.OnBound])
	}
	if len(r.Warnings) > 0 {
		s.Answer += " Read the warnings below."
	}
	r.summaryRows(remarks(&s))
	for _, warning := range r.Warnings {
		remarks(&s)("warning", "%s", warning)
	}
	drawn := r.job.figure(r.result)
	drawn.Shown = shown
	s.Tables, s.Figure = []page.Table{table}, drawn.Figure()
	return s
}

func (r *fitReport) convergence() page.Section {
	s := page.Section{Question: "Is it still improving?"}
	switch {
	case r.Proof != nil:
		s.Answer = "It may be: the proof did not close."
		if r.Certified {
			s.Answer = "No: it is proved that no fit within the bounds is better, beyond the tolerance."
		}
		r.proofRows(remarks(&s))
	case r.result.Status == fit.Converged:
		s.Answer = fmt.Sprintf("No: the slope vanishes at this fit, and further search found no better one, in %d trials in all. That is no proof.", r.Trials)
	default:
		s.Answer = fmt.Sprintf("It may be: after %d trials the status is \"%s\".", r.Trials, r.Status)
	}
	return s
}

func (r *fitReport) otherFits() page.Section {
	s := page.Section{Question: "Are there other good minima?", Answer: "None that fits nearly as well was found."}
	table := page.Table{Header: []string{"kind", "sum of squares", "distance", "at"}}
	for k, m := range slices.Concat(r.result.Equivalents, r.result.Minima) {
		kind, distance, farthest := "same curve", "", 0.0
		if k >= len(r.result.Equivalents) {
			kind = "other minimum"
		}
		for i, e := range r.result.Parameters {
			if errors := math.Abs(m.Values[i]-e.Value) / e.Error; errors > farthest {
				farthest, distance = errors, fmt.Sprintf("%.3g standard errors in %s", errors, e.Name)
			}
		}
		table.Add(kind, fmt.Sprintf("%.8g", m.F), distance, strings.ReplaceAll(r.asGuess(m), ",", ", "))
	}
	if table.Rows != nil {
		s.Answer, s.Tables = "Yes: the data hardly tell these from the best fit.", []page.Table{table}
	}
	return s
}

func (r *fitReport) precision() page.Section {
	const loose = 0.5 // of a value; with two such errors it could be 0
	s := page.Section{
		Question: "Which parameters matter, and how tightly are they determined?",
		Method:   "The errors come from the model's linear form around the fit, and allow for the other parameters to follow. Two of them are about a 95% range if the rows are many.",
	}
	table, weak := page.Table{Header: []string{"parameter", "error / value", "within two standard errors"}}, []string{}
	var largest float64
	for _, e := range r.result.Parameters {
		share := e.Error / math.Abs(e.Value)
		if e.Error == 0 { // even of a value of 0
			share = 0
		}
		switch {
		case e.Pinned:
			continue
		case math.IsNaN(e.Error):
			table.Add(e.Name, "?", "?")
		case math.IsInf(share, 0):
			table.Add(e.Name, "?", fmt.Sprintf("%.3g to %.3g", e.Value-2*e.Error, e.Value+2*e.Error))
		default:
			digits := int(min(max(math.Log10(1/share), 0), 14)) + 3
			table.Rows = append(table.Rows, []page.Cell{
				{Text: e.Name}, {Text: fmt.Sprintf("%.2g%%", 100*share), Bar: min(share, 1)}, {Text: fmt.Sprintf("%.*g to %.[1]*[3]g", digits, e.Value-2*e.Error, e.Value+2*e.Error)},
			})
		}
		if !(share <= loose) {
			weak = append(weak, e.Name)
		} else if share > largest {
			largest = share
		}
	}
	if s.Answer = fmt.Sprintf("The data determine every parameter. The largest standard error is %.2g%% of its value.", 100*largest); len(weak) > 0 {
		s.Answer = "The data do not tell " + strings.Join(weak, ", ") + " from 0: the standard error is unknown, or over half the value."
	}
	s.Tables = []page.Table{table}
	r.correlationRows(remarks(&s))
	return s
}

// standardized returns a row's residual in deviations of the scatter.
func (r *fitReport) standardized(row int) float64 {
	residual := (r.result.Observed[row] - r.result.Fitted[row]) / r.result.Deviation
	if r.result.Sigma != nil {
		residual /= r.result.Sigma[row]
	}
	return residual
}

// shownRows returns all, or else evenly spaced ones and those that fit worst. It also returns
// those, from the very worst.
func (r *fitReport) shownRows() (shown, worst []int) {
	const most, mostWorst = 1500, 200
	chosen := map[int]bool{}
	for i := range r.Rows {
		if worst = append(worst, i); r.Rows <= most || i*(most-mostWorst)/r.Rows != (i+1)*(most-mostWorst)/r.Rows {
			chosen[i] = true
		}
	}
	slices.SortFunc(worst, func(a, b int) int {
		return cmp.Or(cmp.Compare(math.Abs(r.standardized(b)), math.Abs(r.standardized(a))), a-b)
	})
	for _, i := range worst[:min(len(worst), mostWorst)] {
		chosen[i] = true
	}
	return slices.Sorted(maps.Keys(chosen)), worst
}

func (r *fitReport) outliers(worst []int) page.Section {
	// Normal scatter puts some row so far out in about one fit of twenty.
	const chance, mostListed = 0.05, 10
	limit := math.Sqrt2 * math.Erfcinv(chance/float64(r.Rows))
	s := page.Section{Question: "Which rows fit badly, or were left out?", Answer: "No row lies farther from the curve than the scatter explains."}
	table, count := page.Table{Header: []string{"line", "observed", "fitted", "deviations off"}}, 0
	for ; count < len(worst) && math.Abs(r.standardized(worst[count])) > limit; count++ {
		if i := worst[count]; count < mostListed {
			table.Add(fmt.Sprint(r.job.line(i)), inCell(r.result.Observed[i]), inCell(r.result.Fitted[i]), fmt.Sprintf("%.1f", r.standardized(i)))
		}
	}
	switch {
	case count > 0:
		s.Answer, s.Tables = fmt.Sprintf("Rows that lie farther from the curve than the scatter explains, which is %.1f deviations: %d.", limit, count), []page.Table{table}
	case float64(r.DegreesOfFreedom) <= limit*limit: // no residual can then exceed the limit
		s.Answer = "There are too few rows to tell an outlier from the scatter."
	}
	if r.Omitted > 0 {
		s.Answer += fmt.Sprintf(" Rows left out for a missing value: %d.", r.Omitted)
	}
	return s
}

func inCell(x float64) string { return strconv.FormatFloat(x+0, 'g', 10, 64) }

func (r *fitReport) records(shown []int) page.Section {
	const mostColumns = 30
	s := page.Section{Question: "The rows", Answer: "Point at a dot in a figure for its row. Click a heading to sort by it."}
	if len(shown) < r.Rows {
		s.Method = fmt.Sprintf("To keep the page small, the table and the figures' dots show %d of the %d rows: evenly spaced ones, and those that fit worst. --csv writes them all.", len(shown), r.Rows)
	}
	columns := r.job.problem.Columns[:min(len(r.Columns), mostColumns)]
	table := page.Table{Header: slices.Concat([]string{"line"}, r.Columns[:len(columns)], []string{"fitted", "residual"})}
	for _, i := range shown {
		row := []string{fmt.Sprint(r.job.line(i))}
		for _, c := range columns {
			row = append(row, inCell(c.Values[i]))
		}
		table.Add(append(row, inCell(r.result.Fitted[i]), fmt.Sprintf("%.4g", r.result.Observed[i]-r.result.Fitted[i]))...)
	}
	s.Tables = []page.Table{table}
	return s
}
