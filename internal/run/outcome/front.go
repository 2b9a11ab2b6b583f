package outcome

import (
	"cmp"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/hypervolume"
)

// The functions here take the objectives of some trials, all to be minimized.

// Undominated returns the trials that no other matches in every objective and beats in one.
// They must be in lexicographic order.
func Undominated(sorted [][]float64) (front []int) {
	if len(sorted) == 0 {
		return nil
	}
	all := newCell(slices.CompactFunc(slices.Clone(sorted), slices.Equal), 0)
	for i, z := range sorted {
		// A neighbour often dominates, and is quicker to ask.
		if (front == nil || !dominates(sorted[front[len(front)-1]], z)) && !all.dominates(z) {
			front = append(front, i)
		}
	}
	return front
}

func dominates(a, b []float64) bool { return hypervolume.Covers(a, b) && !slices.Equal(a, b) }

// cell is a node of a k-d tree. Without one, a large front takes quadratic time.
type cell struct {
	ideal     []float64
	points    [][]float64
	low, high *cell // nil in a leaf
}

// newCell reorders the points, and halves them by an objective.
func newCell(points [][]float64, objective int) *cell {
	const mostInLeaf = 32
	c := &cell{points: points}
	if c.ideal, _ = Extent(points); len(points) > mostInLeaf {
		slices.SortFunc(points, func(a, b []float64) int { return cmp.Compare(a[objective], b[objective]) })
		half, next := len(points)/2, (objective+1)%len(c.ideal)
		c.low, c.high = newCell(points[:half], next), newCell(points[half:], next)
	}
	return c
}

// dominates reports whether one of its points does.
func (c *cell) dominates(z []float64) bool {
	if !dominates(c.ideal, z) {
		return false
	} else if c.low != nil {
		return c.low.dominates(z) || c.high.dominates(z)
	}
	return slices.ContainsFunc(c.points, func(point []float64) bool { return dominates(point, z) })
}

// Bests returns, for each objective, the first point of a front that is best in it.
func Bests(front [][]float64) []int {
	best := make([]int, len(front[0]))
	for k := range best {
		for i, z := range front {
			if z[k] < front[best[k]][k] {
				best[k] = i
			}
		}
	}
	return best
}

// Extent returns the best and the worst value of each objective on a front.
func Extent(front [][]float64) (ideal, nadir []float64) {
	ideal, nadir = slices.Clone(front[0]), slices.Clone(front[0])
	for _, point := range front {
		for k, z := range point {
			ideal[k], nadir[k] = min(ideal[k], z), max(nadir[k], z)
		}
	}
	return ideal, nadir
}

// Balanced returns the point whose worst objective is the least bad, with each measured
// over its Extent. The sum of those shares breaks a tie.
func Balanced(front [][]float64) (choice int) {
	ideal, nadir := Extent(front)
	least := []float64{math.Inf(1), 0}
	for i, point := range front {
		var largest, sum float64
		for k, z := range point {
			if nadir[k] > ideal[k] {
				share := (z/2 - ideal[k]/2) / (nadir[k]/2 - ideal[k]/2)
				largest, sum = max(largest, share), sum+share
			}
		}
		if badness := []float64{largest, sum}; slices.Compare(badness, least) < 0 {
			choice, least = i, badness
		}
	}
	return choice
}
