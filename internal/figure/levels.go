package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
)

// LevelLines returns the level lines of f over a box in two variables, or nil if
// f has none.
func LevelLines(f func([]float64) float64, lower, upper []float64) plot.Plotter {
	const levels = 14
	g, valid := sample(f, lower, upper)
	if valid == nil {
		return nil
	}
	// Quantiles show any function, whatever its range; low ones show the basins.
	for k := 1; k <= levels; k++ {
		i := int(math.Pow(float64(k)/(levels+1), 2) * float64(len(valid)-1))
		g.heights = append(g.heights, valid[i]+1e-6*(valid[len(valid)-1]-valid[i])/float64(len(valid)))
	}
	g.heights = slices.Compact(g.heights)
	return g
}

// sample returns f on a grid, with its highest value where it has none, and its finite values in
// order. Those are nil if they are all one.
func sample(f func([]float64) float64, lower, upper []float64) (g contour, valid []float64) {
	const points = 121
	for i := range points {
		t := float64(i) / (points - 1)
		g.x, g.y = append(g.x, lower[0]*(1-t)+upper[0]*t), append(g.y, lower[1]*(1-t)+upper[1]*t)
	}
	for _, y := range g.y {
		for _, x := range g.x {
			z := f([]float64{x, y})
			if g.values = append(g.values, z); finite(z) {
				valid = append(valid, z)
			}
		}
	}
	if len(valid) == 0 || slices.Min(valid) == slices.Max(valid) {
		return g, nil
	}
	slices.Sort(valid)
	for i, z := range g.values {
		if !finite(z) {
			g.values[i] = valid[len(valid)-1]
		}
	}
	return g, valid
}

// interpolate returns a smooth function through samples (x, y, f). It is a cubic spline
// through their ranks, which no huge value can bend, turned back into values.
func interpolate(samples [][3]float64, lower, upper []float64) func([]float64) float64 {
	const apart = 0.03 // so there are at most about a thousand knots
	unit := func(y []float64) (u, v float64) {
		return (y[0] - lower[0]) / (upper[0] - lower[0]), (y[1] - lower[1]) / (upper[1] - lower[1])
	}
	slices.SortStableFunc(samples, func(a, b [3]float64) int { return cmp.Compare(a[2], b[2]) })
	var knots [][3]float64
	for _, s := range samples {
		u, v := unit(s[:])
		if !slices.ContainsFunc(knots, func(k [3]float64) bool { return math.Hypot(k[0]-u, k[1]-v) < apart }) {
			knots = append(knots, [3]float64{u, v, s[2]})
		}
	}
	n := len(knots)
	terms := func(u, v float64) []float64 {
		row := make([]float64, n, n+3)
		for i, k := range knots {
			r := math.Hypot(k[0]-u, k[1]-v)
			row[i] = r * r * r
		}
		return append(row, 1, u, v)
	}
	system, ranks := mat.NewDense(n+3, n+3, nil), mat.NewVecDense(n+3, nil)
	for i, k := range knots {
		row := terms(k[0], k[1])
		system.SetRow(i, row)
		system.SetCol(i, row)
		ranks.SetVec(i, float64(slices.IndexFunc(knots, func(other [3]float64) bool { return other[2] == k[2] })))
	}
	var weights mat.VecDense
	if n < 6 || weights.SolveVec(system, ranks) != nil {
		return func([]float64) float64 { return 0 }
	}
	return func(y []float64) float64 {
		whole, share := math.Modf(min(max(floats.Dot(terms(unit(y)), weights.RawVector().Data), 0), float64(n-1)))
		return knots[int(whole)][2]*(1-share) + knots[min(int(whole)+1, n-1)][2]*share
	}
}
