package findings

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure/page"
	"github.com/peano-opt/peano/internal/run/sensitivity"
)

// Failure is the trials that failed for one cause, but for its numbers.
type Failure struct {
	// Cause is that of the first, whose number is First.
	Cause        string
	First, Count int

	region sensitivity.Region
}

const mostCauses = 8

// varying matches the numbers in a cause. That of an exit status is its first submatch.
var varying = regexp.MustCompile(`(exit status \d+)|[-+]?\d[\d.]*(?:[eE][-+]?\d+)?`)

func cause(t peano.Trial) string {
	if t.Err != nil {
		return t.Err.Error()
	}
	return "NaN or infinite"
}

func (f *Findings) findFailures() {
	history, groups := f.run.Result.History, map[string][]int{}
	var points [][]float64
	var tried []int // a trial that a constraint turned away says nothing of a failure
	for i, t := range history {
		if t.Failed() {
			key := varying.ReplaceAllString(cut(cause(t), longestOutcome), "$1")
			groups[key] = append(groups[key], i)
		}
		if t.Failed() || !math.IsNaN(t.F) {
			points, tried = append(points, f.freeValues(t.X)), append(tried, i)
		}
	}
	for _, group := range slices.SortedFunc(maps.Values(groups), func(a, b []int) int { return cmp.Or(len(b)-len(a), a[0]-b[0]) }) {
		failure := Failure{Cause: cause(history[group[0]]), First: group[0] + 1, Count: len(group)}
		if len(f.Failures) < mostCauses && len(f.free) <= sensitivity.MostVariables {
			marked := make([]bool, len(tried))
			for k, i := range tried {
				_, marked[k] = slices.BinarySearch(group, i)
			}
			failure.region, f.examples = f.space.Region(points, marked), append(f.examples, group[0])
		}
		f.Failures = append(f.Failures, failure)
	}
}

func (f *Findings) freeValues(x []float64) []float64 {
	if len(f.free) == len(x) {
		return x
	}
	values := make([]float64, len(f.free))
	for k, i := range f.free {
		values[k] = x[i]
	}
	return values
}

func (f *Findings) failures() page.Section {
	s, history := page.Section{Question: "Where did trials fail, and why?"}, f.run.Result.History
	table, failed := page.Table{Header: []string{"trials", "cause", "where", "first"}}, 0
	for k, failure := range f.Failures {
		if failed += failure.Count; k < mostCauses {
			table.Add(fmt.Sprint(failure.Count), cut(failure.Cause, 500), f.where(failure), fmt.Sprintf("trial %d, at %s", failure.First, f.point(history[failure.First-1].X)))
		}
	}
	if s.Answer = "No trial failed."; failed > 0 {
		s.Answer, s.Tables = fmt.Sprintf("%d of %s failed, for %s.", failed, counted(len(history), "trial"), counted(len(f.Failures), "cause")), []page.Table{table}
		s.Method = "Causes that differ only in their numbers count as one. A place is given where a few limits on the variables tell those trials from the others."
	}
	if len(history) == 0 {
		if s.Answer = "There are no trials."; f.run.OfJournal {
			s.Answer += " A journal does not keep the failures of a program that has never worked, so see the run's own output."
		}
	}
	if len(f.Failures) > mostCauses {
		s.Remarks = append(s.Remarks, fmt.Sprintf("The %d commonest are shown.", mostCauses))
	}
	if f.run.Failure != "" {
		s.Remarks = append(s.Remarks, "At the first failure, "+f.run.Failure+".")
	}
	violated := make([]int, len(f.run.Constraints))
	for _, t := range history {
		if j := slices.IndexFunc(t.Constraints, func(g float64) bool { return g > 0 }); j >= 0 && !t.Failed() {
			violated[j]++
		}
	}
	var counts []string
	for j, count := range violated {
		if count > 0 {
			counts = append(counts, fmt.Sprintf("%d at constraint %d", count, j+1))
		}
	}
	if counts != nil {
		s.Remarks = append(s.Remarks, "Some trials were infeasible, which is no failure: "+listed(counts)+".")
	}
	return s
}

func (f *Findings) where(failure Failure) string {
	var limits []string
	for _, c := range failure.region.Conditions {
		i := f.free[c.Variable]
		switch name := short(f.run.Axes[i].Name); {
		case c.Not:
			limits = append(limits, name+" ≠ "+short(f.value(i, c.Lower, 4)))
		case c.Lower == c.Upper:
			limits = append(limits, name+" = "+short(f.value(i, c.Lower, 4)))
		case math.IsInf(c.Upper, 1):
			limits = append(limits, name+" ≥ "+f.value(i, c.Lower, 4))
		default:
			limits = append(limits, name+" ≤ "+f.value(i, c.Upper, 4))
		}
	}
	if limits == nil {
		return "no clear place"
	}
	return fmt.Sprintf("%s: %d of the %d trials there", strings.Join(limits, " and "), failure.region.Marked, failure.region.Trials)
}

// besideFailure reports whether a trial has failed next to a point of the unit cube, for a cause
// that has a place.
func (f *Findings) besideFailure(u []float64) bool {
	const beside = 1e-3
	if !slices.ContainsFunc(f.Failures, func(failure Failure) bool { return failure.region.Conditions != nil }) {
		return false
	}
	for k, t := range f.run.Result.History {
		if t.Failed() && f.space.Distance(f.units[k], u) < beside {
			return true
		}
	}
	return false
}

// stopAtFailures shortens the ends that lead to where trials fail.
func (f *Findings) stopAtFailures(ends [][2]sensitivity.End) {
	best := f.unit(f.run.Result.X)
	for _, failure := range f.Failures {
		for _, c := range failure.region.Conditions {
			k, side, limit := c.Variable, 1, c.Lower
			if math.IsInf(limit, -1) {
				side, limit = 0, c.Upper
			}
			x, a, end, direction := slices.Clone(f.freeValues(f.run.Result.X)), f.framed.Axes[f.free[k]], &ends[k][side], float64(2*side-1)
			if x[k] = limit; f.space[k].Categorical || !failure.region.Holds(x) {
				continue
			}
			// The end is the farthest that a trial has gone towards the limit and not failed.
			edge, last := a.Unit(limit), best[k]
			for i, t := range f.run.Result.History {
				if u := f.units[i][k]; !t.Failed() && direction*(u-last) > 0 && direction*(u-edge) < 0 && !math.IsNaN(t.F) {
					last = u
				}
			}
			if direction*(edge-best[k]) > 0 && (direction*(end.At-last) > 0 || end.Cause == sensitivity.Unknown && math.Abs(last-best[k]) < sameShare) {
				*end = sensitivity.End{At: last, Cause: sensitivity.Fails}
			}
		}
	}
	if f.Failures != nil {
		f.space.Doubt(best, ends, f.observations(func(t peano.Trial) float64 {
			if t.Failed() {
				return 1
			}
			return 0 * t.F // NaN if a constraint turned it away
		}))
	}
}

// failurePlane returns the two variables that best show where trials failed, or nil.
func (f *Findings) failurePlane() []int {
	var telling []int
	for _, failure := range f.Failures {
		for _, c := range failure.region.Conditions {
			telling = append(telling, f.free[c.Variable])
		}
	}
	telling = append(telling, f.leading(2)...)
	if f.Failures == nil || len(f.free) < 2 {
		return nil
	}
	return []int{telling[0], telling[slices.IndexFunc(telling, func(i int) bool { return i != telling[0] })]}
}
