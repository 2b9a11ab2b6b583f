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
	points [][]float64 // in pages
}

type trial struct {
	z     float64 // NaN if it failed, or has no value yet
	next  int32   // in the same cell
	spent bool    // it is no place to start a descent, or has had one
}

const page = 256

func (a *archive) add(x []float64) int32 {
	id, t := a.trials.Add()
	*t = trial{z: math.NaN(), next: none}
	if id%page == 0 {
		a.points = append(a.points, make([]float64, page*a.dim))
	}
	copy(a.x(id), x)
	return id
}

// x returns a trial's point, which never changes.
func (a *archive) x(id int32) []float64 {
	start := int(uint32(id)%page) * a.dim
	return a.points[uint32(id)/page][start : start+a.dim : start+a.dim]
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
	return descent.Point{X: a.x(id), Z: a.at(id).z}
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
