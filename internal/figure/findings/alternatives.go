package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/peano-opt/peano"
	"github.com/peano-opt/peano/internal/figure/page"
)

const (
	// A trial is good if it is within this share of the way from the best to a typical one.
	goodShare = 0.05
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
		s.Answer = "There is no feasible trial to compare with."
		return s
	}
	taken := [][]float64{f.unit(r.X)}
	apart := func(candidates []peano.Trial, distance float64, most int) (chosen []peano.Trial) {
		for _, t := range candidates {
			if u := f.unit(t.X); len(chosen) < most && !slices.ContainsFunc(taken, func(other []float64) bool { return f.space.Distance(u, other) < distance }) {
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
	good := sort.Search(len(sorted), func(k int) bool { return f.loss(sorted[k]) > goodShare*f.typical })
	minima, far := apart(f.minima(sorted), sameShare, mostMinima), apart(sorted[:good], farShare, mostFarTrials)
	others := f.bestOfOtherCategories(sorted, slices.Concat([]peano.Trial{f.bestTrial()}, minima, far))
	table, goodMinima := page.Table{Header: []string{"kind", "value", "worse by", "distance", "at"}}, 0
	for k, t := range slices.Concat(minima, far, others) {
		kind, trial := "local "+f.extreme("um"), map[bool]string{false: "trial", true: "draw"}[f.run.Noisy]
		switch {
		case k >= len(minima)+len(far):
			kind = "best " + trial + " of its categories"
		case k >= len(minima):
			kind = "good " + trial
		case f.loss(t) <= goodShare*f.typical:
			goodMinima++
		}
		table.Add(kind, number(t.F, 7), number(f.loss(t), 2), f.distance(t.X), f.point(t.X))
	}
	switch {
	case goodMinima == 1:
		s.Answer = "Yes: another local " + f.extreme("um") + " is nearly as good."
	case goodMinima == mostMinima:
		s.Answer = fmt.Sprintf("Yes: at least %d other local %s are nearly as good.", goodMinima, f.extreme("a"))
	case goodMinima > 1:
		s.Answer = fmt.Sprintf("Yes: %d other local %s are nearly as good.", goodMinima, f.extreme("a"))
	case far != nil:
		s.Answer = "Some trials far from the best are nearly as good. They may lie in a flat valley, or near other " + f.extreme("a") + "."
	case table.Rows != nil:
		s.Answer = "None that is nearly as good was found. These come next."
	default:
		s.Answer = "None was found, which does not prove that there is none."
		s.Method = ""
		return s
	}
	s.Tables = []page.Table{table}
	s.Method = fmt.Sprintf("A local %s is where a descent ended. Nearly as good is within %s, which is %s of the way from the best to a typical trial. %s",
		f.extreme("um"), number(goodShare*f.typical, 2), percent(goodShare), s.Method)
	return s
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
	s.Answer = "Yes: these points of the front are far from the balanced one, and from each other."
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
