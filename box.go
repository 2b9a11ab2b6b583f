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
	half         float64 // of the width, which itself can overflow
}

func newBox(p Problem) (*box, error) {
	b := &box{pinned: slices.Clone(p.Lower)}
	for i, lower := range p.Lower {
		if lower < p.Upper[i] {
			b.axes = append(b.axes, axis{i, lower, p.Upper[i], min((p.Upper[i]-lower)/2, p.Upper[i]/2-lower/2)})
		}
	}
	if b.dim() > MaxDim {
		return nil, fmt.Errorf("Problem has %d free variables, above the limit of %d: pin some by equal bounds, or split the problem", b.dim(), MaxDim)
	}
	return b, nil
}

func (b *box) dim() int { return len(b.axes) }

// point returns a new point with the pinned variables set.
func (b *box) point() []float64 { return slices.Clone(b.pinned) }

// unit is the inverse of place, up to rounding.
func (b *box) unit(x []float64) []float64 {
	u := make([]float64, max(b.dim(), 1))
	for i, a := range b.axes {
		if share := (x[a.index]/2 - a.lower/2) / a.half; share > 0 {
			u[i] = min(share, 1)
		}
	}
	return u
}

// place sets the free variables of x to the image of u.
func (b *box) place(x, u []float64) {
	for i, a := range b.axes {
		// Measured from the nearer bound, the point cannot round out of the box.
		if u[i] < 0.5 {
			x[a.index] = a.lower + 2*max(u[i], 0)*a.half
		} else {
			x[a.index] = a.upper - 2*max(1-u[i], 0)*a.half
		}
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
