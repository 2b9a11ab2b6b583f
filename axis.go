package peano

import (
	"math"

	"github.com/peano-opt/peano/internal/numeric/lattice"
)

// axis is a free variable. The unit interval is laid evenly over its scale, which for
// an integer reaches half a step past each bound, so that the bounds get their share.
type axis struct {
	index        int // in the caller's point
	lower, upper float64
	from, to     float64 // the ends of the scale
	half         float64 // of its length, which itself can overflow
	integer, log bool
	categorical  bool             // an integer whose values have no order
	lattice      *lattice.Lattice // the values of an integer, unless they are the whole numbers
	warp         warp             // the scale of an unbounded variable, or zero
}

// between returns the axis on other bounds, which are finite.
func (a axis) between(lower, upper float64) axis {
	switch {
	case a.lattice != nil:
		lower, upper = a.lattice.Nearest(lower), a.lattice.Nearest(upper)
	case a.integer:
		lower, upper = math.Ceil(lower)+0, math.Floor(upper)
	}
	a.lower, a.upper = lower, upper
	switch step := a.step(); {
	case a.listed():
		a.from, a.to = a.scaled(lower)-0.5, a.scaled(upper)+0.5
	case a.log && a.integer:
		a.from, a.to = a.scaled(max(lower-step/2, lower/2)), a.scaled(upper+step/2)
	default:
		a.from, a.to = a.scaled(lower-step/2), a.scaled(upper+step/2)
	}
	a.half = min((a.to-a.from)/2, a.to/2-a.from/2)
	return a
}

func (a *axis) listed() bool { return a.lattice != nil && a.lattice.Listed() }

// step is 0 for a real variable, and for a list.
func (a *axis) step() float64 {
	if a.lattice != nil {
		return a.lattice.Step()
	} else if a.integer {
		return 1
	}
	return 0
}

// scaled returns the place of x on the scale.
func (a *axis) scaled(x float64) float64 {
	switch {
	case a.listed():
		return a.lattice.Index(x)
	case a.warp.scale != 0:
		return a.warp.forward(x)
	case a.log:
		return math.Log(x)
	}
	return x
}

// slope is the derivative of place, where that gives x.
func (a *axis) slope(x float64) float64 {
	switch {
	case a.listed():
		return (a.beside(x, 1) - a.beside(x, -1)) / 2
	case a.warp.scale != 0:
		return a.warp.slope(x)
	case a.log:
		return x
	}
	return 1
}

func (a *axis) place(u float64) float64 {
	// Measured from the nearer end, the point cannot round past it.
	x := a.from + 2*max(u, 0)*a.half
	if u >= 0.5 {
		x = a.to - 2*max(1-u, 0)*a.half
	}
	if !a.log && !a.integer && a.warp.scale == 0 {
		return x
	}
	switch {
	case u <= 0:
		return a.lower
	case u >= 1:
		return a.upper
	case a.listed():
		x = a.lattice.At(min(max(math.Round(x), a.lattice.First), a.lattice.Last))
	case a.warp.scale != 0:
		x = a.warp.back(x)
	case a.log:
		x = math.Exp(x)
	}
	return a.nearest(x)
}

// nearest returns the variable's value that is nearest to x.
func (a *axis) nearest(x float64) float64 {
	if a.lattice != nil {
		x = a.lattice.Nearest(x)
	} else if a.integer {
		x = math.Round(x) + 0 // not -0
	}
	return min(max(x, a.lower), a.upper)
}

func (a *axis) unit(x float64) float64 {
	if share := (a.scaled(x)/2 - a.from/2) / a.half; share > 0 {
		return min(share, 1)
	}
	return 0
}

// beside returns an integer's next value up or down, or x if it has none.
func (a *axis) beside(x, direction float64) float64 {
	if l := a.lattice; l != nil {
		return l.At(min(max(l.Index(x)+direction, l.First), l.Last))
	}
	return x + direction
}

// neighbours is the axis of an integer as a hybrid.Grid.
func (a *axis) neighbours(u float64) (below, at, above float64) {
	x := a.place(u)
	below, above = math.NaN(), math.NaN()
	if x > a.lower {
		below = a.unit(a.beside(x, -1))
	}
	if x < a.upper {
		above = a.unit(a.beside(x, 1))
	}
	return below, a.unit(x), above
}

// count returns how many values an integer has.
func (a *axis) count() float64 {
	if a.lattice != nil {
		return a.lattice.Index(a.upper) - a.lattice.Index(a.lower) + 1
	}
	return a.upper - a.lower + 1
}
