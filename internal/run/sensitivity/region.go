package sensitivity

import (
	"cmp"
	"math"
	"slices"
)

// Condition says that a variable is from Lower to Upper. One of them is infinite, unless it is
// a category.
type Condition struct {
	Variable     int
	Lower, Upper float64
	// Not turns it round, for a category.
	Not bool
}

// Region is where all of some conditions hold.
type Region struct {
	Conditions []Condition
	// Trials lie in it, and Marked of those are marked.
	Trials, Marked int
}

// Holds reports whether a point is in it.
func (r Region) Holds(x []float64) bool {
	return !slices.ContainsFunc(r.Conditions, func(c Condition) bool { return c.Not == (c.Lower <= x[c.Variable] && x[c.Variable] <= c.Upper) })
}

const (
	mostConditions = 3
	// A further condition must raise the score by this much.
	leastGain = 0.05
	// A region is given if it has this share of the marked trials, and they are this share of its own.
	leastShare = 0.5
	// mostSorted trials choose the conditions, and all are counted.
	mostSorted = 4000
)

// Region returns a few conditions that tell the marked points from the others, or none if
// no such conditions do better than chance. The points need not be in the unit cube.
func (s Space) Region(points [][]float64, marked []bool) Region {
	var inside []int
	total := 0
	for k := 0; k < len(points); k += 1 + len(points)/mostSorted {
		if inside = append(inside, k); marked[k] {
			total++
		}
	}
	var r Region
	for score := 0.0; len(r.Conditions) < mostConditions; {
		c, better := s.bestCondition(points, marked, inside, total)
		if better < score+leastGain {
			break
		}
		score, r.Conditions = better, append(r.Conditions, c)
		inside = slices.DeleteFunc(inside, func(k int) bool { return !r.Holds(points[k]) })
	}
	total = 0
	for k, x := range points {
		holds := r.Holds(x)
		if holds {
			r.Trials++
		}
		if marked[k] {
			if total++; holds {
				r.Marked++
			}
		}
	}
	// The chance of so many among so few is at most exp(-evidence), by Chernoff's bound. It must be
	// small beside the number of conditions that there were to choose from.
	share, usual := float64(r.Marked)/float64(r.Trials), float64(total)/float64(len(points))
	evidence := divergence(float64(r.Marked), float64(r.Trials), usual) + divergence(float64(total-r.Marked), float64(len(points)-r.Trials), usual)
	if !(share >= max(leastShare, usual)) || float64(r.Marked) < leastShare*float64(total) || evidence < float64(len(r.Conditions))*math.Log(float64(len(s)*len(points)))+1 {
		return Region{}
	}
	return r
}

// divergence is Kullback and Leibler's of so many marked trials from the usual share, times the trials.
func divergence(marked, trials, usual float64) (sum float64) {
	for _, part := range [][2]float64{{marked, usual}, {trials - marked, 1 - usual}} {
		if part[0] > 0 {
			sum += part[0] * math.Log(part[0]/trials/part[1])
		}
	}
	return sum
}

// bestCondition scores by the harmonic mean of precision and recall.
func (s Space) bestCondition(points [][]float64, marked []bool, inside []int, total int) (best Condition, score float64) {
	consider := func(c Condition, trials, hits int) {
		if f := 2 * float64(hits) / float64(trials+total); f > score && trials < len(inside) {
			best, score = c, f
		}
	}
	all := 0
	for _, k := range inside {
		if marked[k] {
			all++
		}
	}
	for i, v := range s {
		slices.SortFunc(inside, func(a, b int) int { return cmp.Compare(points[a][i], points[b][i]) })
		for from, to, before := 0, 0, 0; from < len(inside); from = to {
			x, hits := points[inside[from]][i], 0
			for ; to < len(inside) && points[inside[to]][i] == x; to++ {
				if marked[inside[to]] {
					hits++
				}
			}
			if v.Categorical {
				consider(Condition{i, x, x, false}, to-from, hits)
				consider(Condition{i, x, x, true}, len(inside)-(to-from), all-hits)
			} else {
				consider(Condition{i, math.Inf(-1), x, false}, to, before+hits)
				consider(Condition{i, x, math.Inf(1), false}, len(inside)-from, all-before)
			}
			before += hits
		}
	}
	return best, score
}
