package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure/page"
	"github.com/peano-opt/peano/internal/run/sensitivity"
)

const (
	// A minimum is nearly as good as the best within so many allowances. Any other trial must be
	// within one, or it may just lie up the side of the best one's bowl.
	goodAllowances = 10
	// Minima nearer than sameShare of a range are taken for one, and a trial at which no descent
	// ended must be farShare from all others.
	sameShare, farShare       = 0.01, 0.2
	mostMinima, mostFarTrials = 8, 3
)

func (f *Findings) alternatives() page.Section {
	s, r := page.Section{Question: "Are there other good " + f.extreme("a") + "?"}, f.run.Result
	if f.several() {
		s.Question = "Do the trade-offs lie far apart?"
	}
	if !f.feasible() {
		s.Answer = f.noBest()
		return s
	}
	taken := [][]float64{f.essential(r.X)}
	apart := func(candidates []peano.Trial, distance float64, most int) (chosen []peano.Trial) {
		for _, t := range candidates {
			if u := f.essential(t.X); len(chosen) < most && !slices.ContainsFunc(taken, func(other []float64) bool { return f.space.Distance(u, other) < distance }) {
				chosen, taken = append(chosen, t), append(taken, u)
			}
		}
		return chosen
	}
	s.Method = "A distance is the largest difference in one variable, as a share of its range."
	if f.several() {
		f.farOnTheFront(&s, apart(r.Front, farShare, mostMinima))
		return s
	}

	sorted := slices.DeleteFunc(slices.Clone(r.History), func(t peano.Trial) bool { return !t.Feasible() })
	slices.SortStableFunc(sorted, func(a, b peano.Trial) int { return cmp.Compare(f.loss(a), f.loss(b)) })
	good := sort.Search(len(sorted), func(k int) bool { return f.loss(sorted[k]) > f.Allowance })
	minima, far := apart(f.minima(sorted), sameShare, mostMinima), apart(sorted[:good], farShare, mostFarTrials)
	others := f.bestOfOtherCategories(sorted, slices.Concat([]peano.Trial{f.bestTrial()}, minima, far))
	table, goodMinima, margin := page.Table{Header: []string{"kind", "value", "worse by", "distance", "at"}}, 0, goodAllowances*f.Allowance
	for k, t := range slices.Concat(minima, far, others) {
		kind, loss := "local "+f.extreme("um"), number(f.loss(t), 2)
		switch {
		case k >= len(minima)+len(far):
			kind = "best with these categories"
		case k >= len(minima):
			kind = "trial"
		case f.besideFailure(f.unit(t.X)):
			kind = "stop beside failures"
		case f.loss(t) <= margin:
			goodMinima++
		}
		if f.run.Noisy {
			loss = "" // one draw cannot tell
		}
		table.Add(kind, number(t.F, 7), loss, f.distance(t.X), f.point(t.X))
	}
	within := " within " + number(margin, 2) + " of the best."
	switch {
	case goodMinima == 1:
		s.Answer = "Yes: another local " + f.extreme("um") + " was found" + within
	case goodMinima > 1:
		s.Answer = fmt.Sprintf("Yes: at least %d other local %s are%s", goodMinima, f.extreme("a"), within)
	case far != nil:
		s.Answer = "Some trials far from the best are within " + number(f.Allowance, 2) + " of it. They may lie in a flat valley, or near other " + f.extreme("a") + "."
	case table.Rows != nil:
		s.Answer = "No other " + f.extreme("um") + " was found" + within + " These points come next."
	default:
		s.Answer, s.Method = "None was found, which does not prove that there is none.", ""
		return s
	}
	if s.Tables = []page.Table{table}; minima != nil {
		s.Method = "A local " + f.extreme("um") + " is where a descent ended. " + s.Method
	}
	return s
}

// essential returns a point in the unit cube, without the variables that may be anywhere.
func (f *Findings) essential(x []float64) []float64 {
	u := f.unit(x)
	for _, v := range f.Variables {
		if v.ends[0].Cause == sensitivity.Bound && v.ends[1].Cause == sensitivity.Bound {
			k, _ := slices.BinarySearch(f.free, v.index)
			u[k] = 0
		}
	}
	return u
}

// minima returns the method's that no trial beside them beats. A descent can stall on a slope, and
// it holds a discrete variable still. sorted has the feasible trials, from the best.
func (f *Findings) minima(sorted []peano.Trial) (kept []peano.Trial) {
	const mostChecked = 5 * mostMinima
	for _, t := range f.run.Result.Minima[:min(len(f.run.Result.Minima), mostChecked)] {
		better := sorted[:sort.Search(len(sorted), func(k int) bool { return f.loss(sorted[k]) >= f.loss(t)-lateOfValue*f.Allowance })]
		if t.Feasible() && !slices.ContainsFunc(better, func(other peano.Trial) bool { return f.areNeighbours(other.X, t.X) }) {
			kept = append(kept, t)
		}
	}
	return kept
}

// areNeighbours reports whether two points are all but the same, or one step of a discrete variable apart.
func (f *Findings) areNeighbours(x, y []float64) bool {
	stepped, farthest := false, 0.0
	for _, i := range f.free {
		a := f.framed.Axes[i]
		switch d := math.Abs(a.Unit(x[i]) - a.Unit(y[i])); {
		case x[i] == y[i]:
		case a.Step != 0 && math.Abs(x[i]-y[i]) < 1.5*a.Step, a.Values != nil && d*float64(len(a.Values)-1) < 1.5:
			stepped = true
		case a.Step != 0, a.Values != nil, a.Categories != nil, d > farShare:
			return false
		default:
			farthest = max(farthest, d)
		}
	}
	return stepped || farthest < sameShare
}

// otherCategory returns a variable in whose category two points differ, or -1.
func (f *Findings) otherCategory(x, y []float64) int {
	for _, i := range f.free {
		if f.run.Axes[i].Categories != nil && x[i] != y[i] {
			return i
		}
	}
	return -1
}

// bestOfOtherCategories takes trials from the best, and some whose categories are listed already.
func (f *Findings) bestOfOtherCategories(sorted, listed []peano.Trial) (others []peano.Trial) {
	for _, t := range sorted {
		if len(others) < mostFarTrials && !slices.ContainsFunc(listed, func(l peano.Trial) bool { return f.otherCategory(l.X, t.X) < 0 }) {
			others, listed = append(others, t), append(listed, t)
		}
	}
	return others
}

func (f *Findings) farOnTheFront(s *page.Section, far []peano.Trial) {
	if far == nil {
		s.Answer = "No: every point of the front is within a distance of " + percent(farShare) + " of the balanced one."
		return
	}
	s.Answer = "Yes: the front takes very different designs. These are far from the balanced one, and from each other."
	table := page.Table{Header: append(slices.Clone(f.run.Objectives), "distance", "at")}
	for _, t := range far {
		var row []string
		for _, value := range t.Objectives {
			row = append(row, number(value, 6))
		}
		table.Add(append(row, f.distance(t.X), f.point(t.X))...)
	}
	s.Tables = []page.Table{table}
}

// distance says how far a point is from the best, and in which variable.
func (f *Findings) distance(x []float64) string {
	best, farthest, largest := f.run.Result.X, 0, -1.0
	if i := f.otherCategory(x, best); i >= 0 {
		return "another " + short(f.run.Axes[i].Name)
	}
	for _, i := range f.free {
		a := f.framed.Axes[i]
		if d := math.Abs(a.Unit(x[i]) - a.Unit(best[i])); d > largest {
			farthest, largest = i, d
		}
	}
	name := short(f.run.Axes[farthest].Name)
	if f.framed.Axes[farthest].Cropped() { // it has no range to take a share of
		return number(math.Abs(x[farthest]-best[farthest]), 2) + " in " + name
	}
	return percent(largest) + " in " + name
}
