package categorical

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
)

// Layout maps the unit cube to points that have the ordered variables first, and then the
// numbers of the levels.
type Layout struct {
	Grids  []hybrid.Grid // of the ordered variables; nil for a continuous one
	axes   []int         // the cube's, for each coordinate of a point
	levels [][]float64   // where they lie in the cube, from the lowest
}

// NewLayout takes a grid and a flag for each variable; either list may be nil. The values of a
// categorical variable's grid, two or more, are its levels.
func NewLayout(dim int, grids []hybrid.Grid, categorical []bool) (l Layout) {
	if grids == nil {
		grids = make([]hybrid.Grid, dim)
	}
	var last []int
	for i, grid := range grids {
		if categorical == nil || !categorical[i] {
			l.axes, l.Grids = append(l.axes, i), append(l.Grids, grid)
			continue
		}
		var levels []float64
		for _, u, _ := grid(0); !math.IsNaN(u); _, _, u = grid(u) {
			levels = append(levels, u)
		}
		last, l.levels = append(last, i), append(l.levels, levels)
	}
	l.axes = append(l.axes, last...)
	return l
}

// Counts returns the number of levels of each categorical variable.
func (l Layout) Counts() (counts []int) {
	for _, levels := range l.levels {
		counts = append(counts, len(levels))
	}
	return counts
}

// ordered returns those coordinates of a vector in the cube's order.
func (l Layout) ordered(u []float64) []float64 {
	x := make([]float64, len(l.Grids), len(l.axes))
	for k := range x {
		x[k] = u[l.axes[k]]
	}
	return x
}

// Point returns the point for a place in the cube that is on the grids.
func (l Layout) Point(u []float64) []float64 {
	x := l.ordered(u)
	for _, levels := range l.levels {
		level, _ := slices.BinarySearch(levels, u[l.axes[len(x)]])
		x = append(x, float64(min(level, len(levels)-1)))
	}
	return x
}

// Cube is the inverse of Point.
func (l Layout) Cube(x []float64) []float64 {
	u := make([]float64, len(x))
	for k, i := range l.axes {
		if u[i] = x[k]; k >= len(l.Grids) {
			u[i] = l.levels[k-len(l.Grids)][int(x[k])]
		}
	}
	return u
}
