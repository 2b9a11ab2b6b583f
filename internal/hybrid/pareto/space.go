package pareto

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/numeric/linalg"
)

// space is the unit cube, with its grids.
type space struct {
	dim         int
	grids       []hybrid.Grid
	categorical []bool
	discrete    []int // the variables that have a grid
	ordered     []int // those that are no category
}

func newSpace(p Problem) space {
	s := space{dim: p.Dim, grids: make([]hybrid.Grid, p.Dim), categorical: make([]bool, p.Dim)}
	copy(s.grids, p.Grids)
	copy(s.categorical, p.Categorical)
	for i, grid := range s.grids {
		if grid != nil {
			s.discrete = append(s.discrete, i)
		}
		if !s.categorical[i] {
			s.ordered = append(s.ordered, i)
		}
	}
	return s
}

// snap moves x into the cube and onto the grids, and returns it.
func (s *space) snap(x []float64) []float64 {
	for i, v := range x {
		if !(v > 0) {
			x[i] = 0
		} else if v > 1 {
			x[i] = 1
		}
	}
	for _, i := range s.discrete {
		_, x[i], _ = s.grids[i](x[i])
	}
	return x
}

// levelGap is the distance between any two levels of a category. More keeps a model to one level.
const levelGap = 0.3

func (s *space) squaredDistance(x, y []float64) (sum float64) {
	if len(s.ordered) == s.dim {
		return linalg.SquaredDistance(x, y)
	}
	for i, v := range x {
		if !s.categorical[i] {
			sum += (v - y[i]) * (v - y[i])
		} else if v != y[i] {
			sum += levelGap * levelGap
		}
	}
	return sum
}

// shift moves one variable of x by about the step: on a grid by one value at least, and a category
// to any level.
func (s *space) shift(x []float64, i int, step float64, random *rand.Rand) {
	switch {
	case s.categorical[i]:
		x[i] = random.Float64()
	case s.grids[i] == nil:
		x[i] += step
	default:
		below, _, above := s.grids[i](min(max(x[i], 0), 1))
		if math.IsNaN(below) || step > 0 && !math.IsNaN(above) {
			x[i] = max(above, x[i]+step)
		} else {
			x[i] = min(below, x[i]+step)
		}
	}
}

// along returns x + share·(to - from). A category takes the level of to by that chance, if from differs.
func (s *space) along(x, from, to []float64, share float64, random *rand.Rand) []float64 {
	x = slices.Clone(x)
	for i := range x {
		if !s.categorical[i] {
			x[i] += share * (to[i] - from[i])
		} else if from[i] != to[i] && random.Float64() < share {
			x[i] = to[i]
		}
	}
	return x
}
