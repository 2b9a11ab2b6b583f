package findings

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure"
	"github.com/peano-opt/peano/internal/figure/page"
)

const (
	// A page must be small enough to mail. These are the bytes for its trials, and about the most
	// that one takes in a figure and in a cell.
	trialBytes, dotBytes, cellBytes = 3_600_000, 150, 24
	mostRows                        = 2000
	mostVariableColumns             = 30
	mostConstraintColumns           = 10
	longestOutcome                  = 120
)

// capacity is how many trials a page can show.
func (f *Findings) capacity() int {
	// A point of the front has two dots in the panel of each pair, and convergence has two panels.
	paired := min(len(f.run.Objectives), figure.MostPaired)
	dots := max(2, paired*(paired-1)) + min(len(f.free), mostSlices) + 1
	const widestLetter = 5 // as in &#34;
	row := dots*dotBytes + (2+len(f.run.Objectives)+min(len(f.run.Constraints), mostConstraintColumns))*cellBytes
	for _, i := range f.leading(mostVariableColumns) {
		longest := 0
		for _, text := range f.run.Axes[i].Categories {
			longest = max(longest, len(short(text)))
		}
		row += cellBytes + widestLetter*longest
	}
	if f.Failures != nil {
		row += widestLetter * longestOutcome
	}
	return min(trialBytes/row, mostRows)
}

// shownTrials returns the indices of all, or of a choice that keeps the look of each figure.
func (f *Findings) shownTrials() []int {
	r, most, chosen := f.run.Result, f.capacity(), map[int]bool{}
	all, onFront := make([]int, len(r.History)), f.frontMarks()
	var gains, failed, front []int
	best := math.Inf(1)
	for i, t := range r.History {
		switch all[i] = i; {
		case t.Failed():
			failed = append(failed, i)
		case !t.Feasible():
		case f.several():
			if mark := onFront[place(t)]; mark == "front" {
				front = append(front, i)
			} else if mark != "" {
				chosen[i] = true
			}
		case f.minimized(t, 0) < best:
			gains, best = append(gains, i), f.minimized(t, 0)
		}
	}
	if len(all) <= most {
		return all
	}
	evenly := func(indices []int, count int) {
		for k := range min(count, len(indices)) {
			chosen[indices[len(indices)-1-k*len(indices)/min(count, len(indices))]] = true
		}
	}
	evenly(f.examples, most/10)
	evenly([]int{max(r.BestTrial-1, 0)}, 1)
	evenly(gains, most/5)
	evenly(front, most*2/5)
	evenly(failed, most/8)
	// Convergence has a logarithmic axis of trials.
	for k, count := 0, most/4; k < count; k++ {
		chosen[int(math.Pow(float64(len(all)), float64(k)/float64(count)))-1] = true
	}
	evenly(all, most-len(chosen))
	return slices.Sorted(maps.Keys(chosen))
}

func place(t peano.Trial) string { return fmt.Sprintf("%b", t.X) }

// frontMarks says of each point of the front what singles it out, by its place.
func (f *Findings) frontMarks() map[string]string {
	r, marks := f.run.Result, map[string]string{}
	for i, t := range r.Front {
		mark := "front"
		for k, best := range r.BestFor {
			if best == i {
				mark += ", best in " + f.run.Objectives[k]
			}
		}
		if i == r.Balanced {
			mark += ", balanced"
		}
		marks[place(t)] = mark
	}
	return marks
}

func (f *Findings) records(shown []int) page.Section {
	r := f.run.Result
	s := page.Section{Question: "The trials", Answer: "Point at a dot in a figure for its trial. Click a heading to sort by it."}
	if len(shown) == 0 {
		s.Answer = "There are none yet."
		return s
	} else if len(shown) < len(r.History) {
		s.Method = fmt.Sprintf("To keep the page small, the table and the figures' dots show %d of the %d trials: the best, and samples of the gains, the failures and the rest. "+
			"The answers rest on all of them, and --csv writes them all. ", len(shown), len(r.History))
	}
	variables, constraints := slices.Sorted(slices.Values(f.leading(mostVariableColumns))), min(len(f.run.Constraints), mostConstraintColumns)
	if len(variables) < len(f.free) {
		s.Method += fmt.Sprintf("It has %d of the %d variables. ", len(variables), len(f.free))
	}
	table := page.Table{Header: append([]string{"trial"}, f.run.Objectives...)}
	if !f.several() {
		table.Header = append(table.Header, cmp.Or(f.run.Label, "value"))
	}
	for _, i := range variables {
		table.Header = append(table.Header, f.run.Axes[i].Name)
	}
	for j := range constraints {
		table.Header = append(table.Header, fmt.Sprint("constraint ", j+1))
	}
	if table.Header = append(table.Header, "outcome"); constraints > 0 {
		s.Method += "A constraint's column says by how much it is missed, so it is met at 0 and below."
	}
	marks := f.frontMarks()
	cell := func(values []float64, k, digits int) string {
		if k >= len(values) {
			return ""
		}
		return number(values[k], digits)
	}
	for _, index := range shown {
		t := r.History[index]
		row := []string{fmt.Sprint(index + 1)}
		for k := range f.run.Objectives {
			row = append(row, cell(t.Objectives, k, 8))
		}
		if !f.several() && t.Failed() {
			row = append(row, "")
		} else if !f.several() {
			row = append(row, number(t.F, 12))
		}
		for _, i := range variables {
			row = append(row, short(f.value(i, t.X[i], 8)))
		}
		for j := range constraints {
			row = append(row, cell(t.Constraints, j, 5))
		}
		switch {
		case t.Failed():
			row = append(row, cut("failed: "+cause(t), longestOutcome))
		case !t.Feasible():
			row = append(row, "infeasible")
		case index+1 == r.BestTrial && !f.several() && !f.run.Noisy:
			row = append(row, "best")
		default:
			row = append(row, cmp.Or(marks[place(t)], "ok"))
		}
		table.Add(row...)
	}
	s.Tables = []page.Table{table}
	return s
}
