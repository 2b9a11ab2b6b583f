package sensitivity

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid/pareto/kriging"
)

// Cause is why a variable cannot move farther.
type Cause int

const (
	// Unknown means that the trials do not tell how far it can. At is then the best point's.
	Unknown Cause = iota
	// Worse means that the value is worse by the allowance.
	Worse
	// Bound means the end of its range.
	Bound
	// Violated means that a constraint is.
	Violated
	// Fails means that trials fail beyond it.
	Fails
)

// End is how far one variable can move from the best point one way, with the others held.
type End struct {
	At         float64
	Cause      Cause
	Constraint int // if that is Violated
}

const (
	// A prediction is taken to be right within so many standard deviations.
	deviations = 2
	// An end is known if its nearest and farthest possible distances are within this factor.
	widestDoubt = 2
	// Of trials that are nearer to each other than this share of their distance from the best
	// point, one is modelled. Less resolves more, and reaches less far.
	thinning = 0.3
	// The models have from about neededEach trials a variable up to mostLocal, by doubling.
	mostLocal = 160
	// A line is followed outwards from shortestStep, each step longer by stepGrowth.
	shortestStep, stepGrowth = 1e-9, 1.1
)

// Tolerances returns each variable's lower and upper end. values has the trials whose values are
// finite, and constraints likewise for each inequality, which is met at 0 and below. A category's
// ends are Unknown.
func (s Space) Tolerances(best Observation, allowance float64, values []Observation, constraints [][]Observation) [][2]End {
	ends := make([][2]End, len(s))
	for i, x := range best.X {
		ends[i] = [2]End{{At: x}, {At: x}}
	}
	if len(s) > MostVariables {
		return ends
	}
	// Trials that a descent has pressed against the best say nothing at this scale.
	near := s.around(best.X, values, func(o Observation) bool { return math.Abs(o.Y-best.Y) < allowance/1000 })
	for i := range near {
		near[i].Y = (near[i].Y - best.Y) / allowance
	}
	// The smallest neighbourhood that can tell is trusted, since a larger one smooths ripples away.
	for count := neededEach*len(s) + neededBeyond; len(near) >= len(s)+neededBeyond/2; count *= 2 {
		local, open := s.zoom(best.X, near[:min(count, len(near))]), false
		s.eachSide(ends, func(i int, direction float64, end *End) {
			if end.Cause == Unknown {
				*end = local.rise(i, direction)
			}
			open = open || end.Cause == Unknown
		})
		if !open || count >= len(near) {
			break
		}
	}
	for j, g := range constraints {
		if near := s.around(best.X, g, func(Observation) bool { return true }); len(near) >= len(s)+neededBeyond/2 {
			local := s.zoom(best.X, near[:min(len(near), 2*(neededEach*len(s)+neededBeyond))])
			s.eachSide(ends, func(i int, direction float64, end *End) {
				if at, ok := local.violation(i, direction); ok && (direction*(at-end.At) <= 0 || math.Abs(at-best.X[i]) < crowded) {
					*end = End{at, Violated, j}
				}
			})
		}
	}
	return ends
}

// Doubt makes those ends Unknown on the way to which failed trials are the nearest. all has each
// trial with the value 1 if it failed, and else 0.
func (s Space) Doubt(best []float64, ends [][2]End, all []Observation) {
	const steps, neighbours = 10, 3
	near := s.around(best, all, func(Observation) bool { return true })
	s.eachSide(ends, func(i int, _ float64, end *End) {
		x := slices.Clone(best)
		for k := 1.0; k <= steps && end.Cause != Fails && end.At != best[i] && len(near) >= neighbours; k++ {
			x[i] = best[i] + (end.At-best[i])*k/steps
			slices.SortStableFunc(near, func(a, b Observation) int { return cmp.Compare(s.squaredDistance(a.X, x), s.squaredDistance(b.X, x)) })
			if !slices.ContainsFunc(near[:neighbours], func(o Observation) bool { return o.Y == 0 }) {
				*end = End{At: best[i]}
			}
		}
	})
}

func (s Space) eachSide(ends [][2]End, visit func(i int, direction float64, end *End)) {
	for i, v := range s {
		if !v.Categorical {
			visit(i, -1, &ends[i][0])
			visit(i, 1, &ends[i][1])
		}
	}
}

const (
	// crowded is the distance within which trials that are alike count as one.
	crowded = 1e-3
	// Within inner, a doubling of the distance gets about shellEach trials for each variable.
	inner, shellEach = 0.1, 2
)

// around returns thinned trials in the centre's categories, from the nearest.
func (s Space) around(centre []float64, all []Observation, alike func(Observation) bool) (near []Observation) {
	type distant struct {
		Observation
		distance float64
	}
	var sorted []distant
	for _, o := range all {
		other := false
		for i, v := range s {
			other = other || v.Categorical && o.X[i] != centre[i]
		}
		if !other {
			sorted = append(sorted, distant{o, s.squaredDistance(o.X, centre)})
		}
	}
	slices.SortStableFunc(sorted, func(a, b distant) int { return cmp.Compare(a.distance, b.distance) })
	shells := map[int]int{} // how many are taken within each doubling of the distance
	for _, d := range sorted {
		// A long search has enough trials in the innermost shells to fill a model that then reaches no end.
		_, shell := math.Frexp(math.Sqrt(d.distance))
		if d.distance < inner*inner && shells[shell] >= shellEach*len(s)+neededBeyond {
			continue
		}
		gap := thinning * thinning * d.distance
		if alike(d.Observation) {
			gap = max(gap, crowded*crowded)
		}
		// The latest are the likeliest to be near.
		k := len(near) - 1
		for k >= 0 && s.squaredDistance(near[k].X, d.X) > gap {
			k--
		}
		if k >= 0 {
			continue
		}
		shells[shell]++
		if near = append(near, d.Observation); len(near) == max(mostLocal, neededEach*len(s)+neededBeyond) {
			break
		}
	}
	return near
}

// neighbourhood is a model on the box that some trials span.
type neighbourhood struct {
	space         Space
	centre        []float64
	lower, extent []float64
	model         *kriging.Model
	// misfit is the root mean square of its errors at the trials, and scatter that of their values.
	misfit, scatter float64
}

func (s Space) zoom(centre []float64, near []Observation) *neighbourhood {
	n := &neighbourhood{space: s, centre: centre, lower: slices.Clone(centre), extent: make([]float64, len(s))}
	for i, x := range centre {
		upper := x
		for _, o := range near {
			n.lower[i], upper = min(n.lower[i], o.X[i]), max(upper, o.X[i])
		}
		n.extent[i] = upper - n.lower[i]
	}
	zoomed := make([]Observation, len(near))
	for k, o := range near {
		zoomed[k] = Observation{n.zoomed(o.X), o.Y}
	}
	n.model = s.fit(zoomed)
	for _, o := range zoomed {
		n.misfit, n.scatter = math.Hypot(n.misfit, n.model.Mean(o.X)-o.Y), math.Hypot(n.scatter, o.Y-zoomed[0].Y)
	}
	n.misfit, n.scatter = n.misfit/math.Sqrt(float64(len(near))), n.scatter/math.Sqrt(float64(len(near)))
	return n
}

func (n *neighbourhood) zoomed(x []float64) []float64 {
	z := make([]float64, len(x))
	for i := range x {
		if n.extent[i] > 0 {
			z[i] = (x[i] - n.lower[i]) / n.extent[i]
		}
	}
	return z
}

// follow visits the points along one variable, with the prediction and its doubt, until visit
// returns false. It reports whether it came to the bound. Past the trials it goes as far again
// as they span, since a model has no scale for a variable that never moved.
func (n *neighbourhood) follow(i int, direction float64, visit func(at, mean, doubt float64) bool) (bound bool) {
	x, levels := slices.Clone(n.centre), n.space[i].Levels
	level := n.space[i].nearestLevel(x[i])
	// A kernel that is fitted to few trials is too sure of itself.
	width := deviations * (1 + neededEach*float64(len(x))/float64(n.model.Len()))
	for step := shortestStep; direction*(x[i]-0.5) < 0.5; step *= stepGrowth {
		x[i] = min(max(n.centre[i]+direction*step, 0), 1)
		if level += int(direction); levels != nil {
			if level < 0 || level >= len(levels) {
				break
			}
			x[i] = levels[level]
		}
		if x[i] < n.lower[i]-n.extent[i] || x[i] > n.lower[i]+2*n.extent[i] {
			return false
		}
		if mean, deviation := n.model.Predict(n.zoomed(x)); !visit(x[i], mean, width*math.Hypot(deviation, n.misfit)) {
			return false
		}
	}
	return true
}

// rise takes a model of the height above the best, in allowances.
func (n *neighbourhood) rise(i int, direction float64) End {
	start := n.centre[i]
	// The value is surely within the allowance up to sure, and likely so up to likely.
	sure, likely, last, beyond := start, start, start, false
	bound := n.follow(i, direction, func(at, mean, doubt float64) bool {
		if beyond = mean-doubt > 1; beyond {
			return false
		}
		if sure == last && mean+doubt <= 1 {
			sure = at
		}
		if likely == last && mean <= 1 {
			likely = at
		}
		last = at
		return true
	})
	switch {
	case bound && sure == last:
		return End{At: sure, Cause: Bound}
	case beyond && (sure != start || n.space[i].Levels != nil) && math.Abs(last-start) <= widestDoubt*math.Abs(sure-start):
		return End{At: likely, Cause: Worse}
	}
	return End{At: start}
}

// violation takes a model of a constraint, and returns the last point that likely meets it, if a
// later one surely does not. An active constraint is all but violated along every variable, so
// it must also rise by a share of its scatter.
func (n *neighbourhood) violation(i int, direction float64) (likely float64, found bool) {
	const leastShare = 0.02
	likely = n.centre[i]
	n.follow(i, direction, func(at, mean, doubt float64) bool {
		if mean <= 0 {
			likely = at
		}
		found = mean-doubt > leastShare*n.scatter
		return !found
	})
	return likely, found
}
