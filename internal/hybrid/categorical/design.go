package categorical

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/linalg"
)

// design spreads trials over the box, whatever their values.
type design struct {
	*archive
	covered bool      // every level has been tried
	cursor  []float64 // of a finite box: all points before it have been tried
}

const (
	// A spread point is the farthest of spreadDraws from the last spreadMemory trials. More draws
	// push it to the faces.
	spreadDraws, spreadMemory = 6, 32
	// uniformDraws that all hit earlier trials show a box that is nearly used up.
	uniformDraws = 8
)

// rarest returns one of the levels of a variable that have had the fewest trials.
func (d *design) rarest(j int) (level int) {
	fewest, ties := slices.Min(d.uses[j]), 0
	for k, count := range d.uses[j] {
		if count == fewest {
			if ties++; d.random.IntN(ties) == 0 {
				level = k
			}
		}
	}
	return level
}

// untried returns a level that has had no trial for each variable that has one, and none for the
// others; or nil if none has.
func (d *design) untried() []int {
	if d.covered {
		return nil
	}
	levels := make([]int, len(d.uses))
	for j := range levels {
		if levels[j] = d.rarest(j); d.uses[j][levels[j]] > 0 {
			levels[j] = none
		}
	}
	if d.covered = slices.Max(levels) == none; d.covered {
		return nil
	}
	return levels
}

// impose gives x the levels from untried.
func (a *archive) impose(x []float64, levels []int) []float64 {
	for j, level := range levels {
		if level != none {
			x[a.ordered+j] = float64(level)
		}
	}
	return x
}

// spread returns a new point at the rarest levels, away from the last trials; or nil. The first
// is at the centre.
func (d *design) spread() (best []float64) {
	farthest := -1.0
	for range spreadDraws {
		x := d.uniform()
		for j := range d.uses {
			x[d.ordered+j] = float64(d.rarest(j))
		}
		if len(d.trials) == 0 {
			for i := range d.ordered {
				x[i] = d.snap(i, 0.5)
			}
			return x
		}
		nearest := math.Inf(1)
		for _, t := range d.trials[max(len(d.trials)-spreadMemory, 0):] {
			nearest = min(nearest, linalg.SquaredDistance(x[:d.ordered], t.x))
		}
		if nearest > farthest && d.find(x) == none {
			best, farthest = x, nearest
		}
	}
	return best
}

// sample returns a new point, or nil if the box has none. These make the search dense.
func (d *design) sample() []float64 {
	for k := 0; k < uniformDraws || !d.finite(); k++ {
		if x := d.uniform(); d.find(x) == none {
			return x
		}
	}
	if d.cursor == nil {
		d.cursor = make([]float64, d.dim())
		for i := range d.ordered {
			d.cursor[i] = d.snap(i, 0)
		}
	}
	for d.find(d.cursor) != none {
		if !d.advance() {
			return nil
		}
	}
	return slices.Clone(d.cursor)
}

// advance moves the cursor as an odometer does, and reports false when that has come round.
func (d *design) advance() bool {
	for i, u := range d.cursor {
		if i >= d.ordered {
			if d.cursor[i] = float64((int(u) + 1) % len(d.uses[i-d.ordered])); d.cursor[i] > 0 {
				return true
			}
		} else if _, _, d.cursor[i] = d.grids[i](u); d.cursor[i] > u {
			return true
		} else {
			d.cursor[i] = d.snap(i, 0)
		}
	}
	return false
}
