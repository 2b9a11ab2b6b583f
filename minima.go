package peano

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/run/outcome"
)

// minima returns those of the method that stand, with its sign.
func (g *gateway) minima() []Trial {
	minima := g.strategy.minima()
	if g.box.equations != nil {
		minima = g.box.distinct(minima)
	}
	if g.memo != nil && !slices.ContainsFunc(g.box.axes, func(a axis) bool { return !a.integer }) {
		minima = slices.DeleteFunc(minima, g.hasBetterNeighbour)
	}
	return minima
}

// hasBetterNeighbour is for a box of integers, where a descent has nothing to converge in. A
// neighbour that was not tried may be better than any point but the best.
func (g *gateway) hasBetterNeighbour(m Trial) bool {
	rank, x := outcome.Values{F: m.F, G: m.Constraints}.Rank(), slices.Clone(m.X)
	for _, a := range g.box.axes {
		for _, direction := range []float64{-1, 1} {
			if x[a.index] = a.nearest(a.beside(m.X[a.index], direction)); a.categorical {
				continue
			} else if other, known := g.memo.lookup(x); known && other.Before(rank) || !known && rank != g.bestRank {
				return true
			}
		}
		x[a.index] = m.X[a.index]
	}
	return false
}

// sameMinimum is the share of a side within which two minima count as one.
const sameMinimum = 1e-3

// distinct drops the minima that are those of better ones, once moved onto the equations.
func (b *box) distinct(minima []Trial) (kept []Trial) {
	var places [][]float64
	for _, m := range minima {
		u := b.unit(m.X)
		same := func(other []float64) bool {
			return slices.EqualFunc(u, other, func(a, b float64) bool { return math.Abs(a-b) < sameMinimum })
		}
		if !slices.ContainsFunc(places, same) {
			kept, places = append(kept, m), append(places, u)
		}
	}
	return kept
}
