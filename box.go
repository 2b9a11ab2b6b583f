package peano

import (
	"fmt"
	"math"
	"slices"
)

// box maps the unit cube onto the variables that are not pinned.
type box struct {
	pinned []float64 // a point with the pinned values in place
	axes   []axis
}

type axis struct {
	index        int // in the caller's point
	lower, upper float64
}

func newBox(p Problem) (*box, error) {
	b := &box{pinned: slices.Clone(p.Lower)}
	for i, lower := range p.Lower {
		if lower < p.Upper[i] {
			b.axes = append(b.axes, axis{i, lower, p.Upper[i]})
		}
	}
	if b.dim() > MaxDim {
		return nil, fmt.Errorf("Problem has %d free variables, above the limit of %d: pin some by equal bounds, or split the problem", b.dim(), MaxDim)
	}
	return b, nil
}

func (b *box) dim() int { return len(b.axes) }

// place sets the free variables of x to the image of u.
func (b *box) place(x, u []float64) {
	for i, a := range b.axes {
		// This form is exact at both ends, and needs no width, which can overflow.
		v := a.lower*(1-u[i]) + a.upper*u[i]
		if v < a.lower {
			v = a.lower
		} else if v > a.upper {
			v = a.upper
		}
		x[a.index] = v
	}
}

// grains returns the least and the greatest, over the free variables, of the
// share of a side that one float64 step takes at the larger bound.
func (b *box) grains() (finest, coarsest float64) {
	finest = 1
	for _, a := range b.axes {
		far := max(math.Abs(a.lower), math.Abs(a.upper))
		step := far - math.Nextafter(far, 0)
		grain := min(1, 1/(a.upper/step-a.lower/step))
		finest, coarsest = min(finest, grain), max(coarsest, grain)
	}
	return finest, coarsest
}
