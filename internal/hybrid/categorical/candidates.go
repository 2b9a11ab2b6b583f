package categorical

import (
	"cmp"
	"math"
	"slices"
)

// The search for the highest expected improvement. More of each is slower, and finds a higher one.
const (
	uniformCandidates, nearCandidates = 40, 100
	climbers, climbSteps              = 3, 45
)

// A move's length is spread evenly over the magnitudes between these shares of the side.
const shortestMove, longestMove = 0.005, 0.3

// maximize rates uniform points and some near the parents, and climbs from the best few. It
// returns nil if none has a finite merit.
func (a *archive) maximize(parents [][]float64, merit func([]float64) float64) []float64 {
	type candidate struct {
		x     []float64
		merit float64
	}
	rated := func(x []float64) candidate { return candidate{x, merit(x)} }
	byMerit := func(c, d candidate) int { return cmp.Compare(d.merit, c.merit) }
	var candidates []candidate
	for range uniformCandidates {
		candidates = append(candidates, rated(a.uniform()))
	}
	for range nearCandidates {
		candidates = append(candidates, rated(a.moved(parents[a.random.IntN(1+a.random.IntN(len(parents)))])))
	}
	slices.SortStableFunc(candidates, byMerit)
	for k := range candidates[:climbers] {
		for range climbSteps {
			if c := rated(a.moved(candidates[k].x)); c.merit > candidates[k].merit {
				candidates[k] = c
			}
		}
	}
	if best := slices.MinFunc(candidates[:climbers], byMerit); best.merit > math.Inf(-1) {
		return best.x
	}
	return nil
}

// moved returns a copy of a point with another level, or with some ordered variables moved, or both.
func (a *archive) moved(from []float64) []float64 {
	x := slices.Clone(from)
	level := a.random.IntN(a.dim()) >= a.ordered
	if level {
		a.changeLevel(x, a.random.IntN(len(a.uses)))
	}
	if a.ordered == 0 || level && a.random.IntN(2) == 0 {
		return x
	}
	length, sure := longestMove*math.Pow(shortestMove/longestMove, a.random.Float64()), a.random.IntN(a.ordered)
	for i, u := range x[:a.ordered] {
		if i != sure && a.random.IntN(2) == 0 {
			continue
		}
		step := length * a.random.NormFloat64()
		if x[i] = a.snap(i, u+step); x[i] == u && i == sure {
			x[i] = a.beside(i, u, step > 0)
		}
	}
	return x
}
