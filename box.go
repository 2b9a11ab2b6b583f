package peano

import (
	"fmt"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/numeric/projection"
)

// box maps the unit cube onto the variables that are not pinned.
type box struct {
	pinned    []float64 // a point with the pinned values in place
	axes      []axis
	equations *projection.Onto // which every point is moved onto, or nil
}

func newBox(p *domain, s *Settings) (*box, error) {
	b, windowless := &box{pinned: slices.Clone(p.Lower)}, s.Noisy || len(p.Senses) > 0
	for i := range p.Lower {
		a := axis{index: i, lattice: p.lattices[i], categorical: flagged(p.Categorical, i)}
		a.integer, a.log = p.isWhole(i) || a.lattice != nil, flagged(p.Log, i) && !a.listed()
		switch {
		case a.lattice != nil && (a.listed() || !p.isUnbounded(i)):
			a = a.between(a.lattice.Bounds())
		case !p.isUnbounded(i):
			a = a.between(p.Lower[i], p.Upper[i])
		case len(s.Guesses) > 0:
			a = a.unbounded(p.Lower[i], p.Upper[i], s.Guesses[0][i], windowless)
		default:
			a = a.unbounded(p.Lower[i], p.Upper[i], min(max(0, p.Lower[i]), p.Upper[i]), windowless)
		}
		if b.pinned[i] = a.lower; a.lower < a.upper {
			b.axes = append(b.axes, a)
		}
	}
	if b.dim() > MaxVariables {
		return nil, fmt.Errorf("Problem.Lower and Upper leave %d free variables, above the limit of %d: pin some by equal bounds, or split the problem", b.dim(), MaxVariables)
	}
	b.equations = p.equations(b)
	return b, nil
}

// clone returns a box whose axes may be changed.
func (b *box) clone() *box { return &box{b.pinned, slices.Clone(b.axes), b.equations} }

func (b *box) isUnbounded() bool {
	return slices.ContainsFunc(b.axes, func(a axis) bool { return a.warp.scale != 0 })
}

func (b *box) dim() int { return len(b.axes) }

// point returns a new point with the pinned variables set.
func (b *box) point() []float64 { return slices.Clone(b.pinned) }

// place sets the free variables of x to the image of u.
func (b *box) place(x, u []float64) {
	for i := range b.axes {
		x[b.axes[i].index] = b.axes[i].place(u[i])
	}
	b.project(x)
}

func (b *box) project(x []float64) {
	if b.equations != nil {
		b.equations.Project(x)
	}
}

func (b *box) holds(x []float64) bool {
	return !slices.ContainsFunc(b.axes, func(a axis) bool { return x[a.index] < a.lower || x[a.index] > a.upper })
}

// unit is the inverse of place, up to rounding.
func (b *box) unit(x []float64) []float64 {
	u := make([]float64, max(b.dim(), 1))
	for i, a := range b.axes {
		u[i] = a.unit(x[a.index])
	}
	return u
}

// points returns how many points the box has if all its variables are integers, and
// else +Inf.
func (b *box) points() float64 {
	count := 1.0
	for _, a := range b.axes {
		if !a.integer {
			return math.Inf(1)
		}
		count *= a.count()
	}
	return count
}

// grains returns the least and the greatest, over the free variables, of the share
// of a side that the step from one value to the next takes.
func (b *box) grains() (finest, coarsest float64) {
	finest = 1
	for _, a := range b.axes {
		far := max(math.Abs(a.from), math.Abs(a.to))
		if a.log {
			far = max(far, 1) // Exp rounds too
		}
		step := far - math.Nextafter(far, 0)
		fine := min(1, 1/(a.to/step-a.from/step))
		coarse := fine
		if a.integer {
			fine, coarse = a.unit(a.upper)-a.unit(a.beside(a.upper, -1)), 1
		}
		finest, coarsest = min(finest, max(fine, 0x1p-60)), max(coarsest, coarse)
	}
	return finest, coarsest
}
