package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// change is how other values that draw a fit's curve differ from the fit's. The greater, the
// more it matters to one who reads a meaning into them.
type change int

const (
	places change = iota // the same values, perhaps in other places
	signs                // as of a width that is squared
	turns                // a phase by turns, or a frequency that the rows cannot tell from another
	sizes                // as of the volume when two rates change places
)

// mostEquivalents are listed of each change. Signs and turns may have no end of them.
var mostEquivalents = [...]int{signs: 1, turns: 1, sizes: 3}

const (
	// Two values are one if they differ by less than sameValue standard errors and sameShare of their size.
	sameValue, sameShare = 0.1, 1e-6
	// With more nonlinear parameters than this, their pairs are too many to try.
	mostExchanged = 24
)

// equivalent is other values that draw the curve of a minimum.
type equivalent struct {
	x      []float64
	change change
}

// likeness compares the determined parameters of two points.
type likeness struct {
	*task
	determined []int // the sharpest first
	tolerances []float64
}

// compare also returns, for each value of b, the place of the one in a that has its size, or -1.
func (l likeness) compare(a, b []float64) (c change, sources []int) {
	match := func(view func(float64) float64) (all bool) {
		sources, all = slices.Repeat([]int{-1}, len(b)), true
		for _, j := range l.determined {
			nearest, gap := -1, l.tolerances[j]+sameShare*math.Abs(a[j])
			for _, i := range l.determined {
				if d := math.Abs(view(b[i]) - view(a[j])); sources[i] < 0 && d <= gap {
					nearest, gap = i, d
				}
			}
			if all = all && nearest >= 0; nearest >= 0 {
				sources[nearest] = j
			}
		}
		return all
	}
	if match(func(v float64) float64 { return v }) {
		return places, sources
	} else if match(math.Abs) {
		return signs, sources
	}
	for _, angle := range l.form.angles {
		if slices.ContainsFunc(l.form.below[angle], func(j int) bool { return sources[j] < 0 && slices.Contains(l.determined, j) }) {
			return turns, sources
		}
	}
	return sizes, sources
}

// findEquivalents gives the best fit those that the last search came upon, or that a change
// of a sign or of two places leads to. It finds them in the sample, and checks them on all rows.
func (t *task) findEquivalents(found *outcome) {
	best, s := found.minima[0], found.last
	if len(t.space.Nonlinear) == 0 || !best.Converged || t.interrupted {
		return
	}
	spread, undetermined := t.spread(found, best)
	l := likeness{task: t, determined: slices.DeleteFunc(t.space.Free(), func(j int) bool { return slices.Contains(undetermined, j) })}
	// The errors are those of the sample.
	scale := sameValue * found.scatter(best) * math.Sqrt(float64(len(found.Observed))/float64(len(s.Observed)))
	l.tolerances = floats.ScaleTo(make([]float64, len(best.X)), scale, spread.Errors)
	slices.SortStableFunc(l.determined, func(i, j int) int { return cmp.Compare(l.tolerances[i], l.tolerances[j]) })

	base := best.Point
	if !s.whole {
		base = s.Descend(best.X, coarse)
	}
	curve := s.Residuals(base.X)
	var count [sizes + 1]int
	var seen [][]float64
	for _, x := range s.ties(base.X, base.F) {
		c, sources := l.compare(base.X, x)
		if count[c] >= mostEquivalents[c] || !isSameCurve(s.Objective, curve, s.Residuals(x), base.F) ||
			slices.ContainsFunc(seen, func(other []float64) bool { c, _ := l.compare(other, x); return c <= signs }) {
			continue
		}
		seen, x = append(seen, x), slices.Clone(x)
		for i, j := range sources {
			if j >= 0 {
				x[i] = t.space.Clamp(i, math.Copysign(best.X[j], x[i]))
			}
		}
		if c != signs || undetermined != nil {
			x = found.Descend(x, found.limits(s)).X
		}
		if c, _ = l.compare(best.X, x); c != places && isSameCurve(found.Objective, best.residuals, found.Residuals(x), best.F) {
			best.equivalents, count[c] = append(best.equivalents, equivalent{x, c}), count[c]+1
		}
	}
	slices.SortStableFunc(best.equivalents, func(a, b equivalent) int { return cmp.Compare(b.change, a.change) })
}

// ties returns points with the sum of squares f that x has, the nearer ones first.
func (s *search) ties(x []float64, f float64) (ties [][]float64) {
	isTie := func(other float64) bool { return math.Abs(other-f) <= leastGain*f+exactFit*s.Rounding }
	try := func(change func(y []float64)) {
		y := slices.Clone(x)
		if change(y); s.isInside(y) && isTie(s.Project(y)) {
			ties = append(ties, y)
		}
	}
	for k, i := range s.Nonlinear {
		try(func(y []float64) { y[i] = -y[i] })
		for _, j := range s.Nonlinear[:k] {
			if k < mostExchanged {
				try(func(y []float64) { y[i], y[j] = y[j], y[i] })
			}
		}
	}
	var reached [][]float64
	for _, p := range s.ends {
		if p.Converged && isTie(p.F) {
			reached = append(reached, p.X)
		}
	}
	slices.SortStableFunc(reached, func(a, b []float64) int { return cmp.Compare(floats.Distance(a, x, 1), floats.Distance(b, x, 1)) })
	return append(ties, reached...)
}
