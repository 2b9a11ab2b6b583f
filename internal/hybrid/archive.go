package hybrid

import (
	"math"

	"github.com/peano-opt/peano/internal/descent"
	"github.com/peano-opt/peano/internal/paged"
)

const none = -1

// archive holds every trial, in the unit cube.
type archive struct {
	dim    int
	trials paged.List[trial]
	slab   []float64
}

type trial struct {
	x     []float64
	z     float64 // NaN if it failed, or has no value yet
	next  int32   // in the same cell
	spent bool    // it is no place to start a descent, or has had one
}

func (a *archive) add(x []float64) int32 {
	if len(a.slab) == 0 {
		a.slab = make([]float64, 256*a.dim)
	}
	id, t := a.trials.Add()
	*t = trial{x: a.slab[:a.dim:a.dim], z: math.NaN(), next: none}
	a.slab = a.slab[copy(t.x, x):]
	return id
}

func (a *archive) at(id int32) *trial { return a.trials.At(id) }

// value returns NaN for none.
func (a *archive) value(id int32) float64 {
	if id == none {
		return math.NaN()
	}
	return a.at(id).z
}

func (a *archive) point(id int32) descent.Point {
	t := a.at(id)
	return descent.Point{X: t.x, Z: t.z}
}

// lower reports whether value a is better than b. Any value beats a failure.
func lower(a, b float64) bool { return a < b || math.IsNaN(b) && !math.IsNaN(a) }

// byValue orders trials from the best, with failures last.
func (a *archive) byValue(i, j int32) int {
	switch {
	case lower(a.value(i), a.value(j)):
		return -1
	case lower(a.value(j), a.value(i)):
		return 1
	}
	return 0
}

// rise returns (z - base)/2, which cannot overflow.
func rise(z, base float64) float64 { return z/2 - base/2 }
