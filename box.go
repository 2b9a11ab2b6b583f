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

// axis is a free variable. The unit interval is laid evenly over its scale, which for
// an integer reaches half a step past each bound, so that the bounds get their share.
type axis struct {
	index        int // in the caller's point
	lower, upper float64
	from, to     float64 // the ends of the scale
	half         float64 // of its length, which itself can overflow
	integer, log bool
	categorical  bool // an integer whose values have no order
}

func newBox(p *Problem) (*box, error) {
	b := &box{pinned: slices.Clone(p.Lower)}
	for i := range p.Lower {
		a := axis{index: i, lower: p.Lower[i], upper: p.Upper[i], from: p.Lower[i], to: p.Upper[i], integer: flagged(p.Integer, i), log: flagged(p.Log, i)}
		if a.categorical = flagged(p.Categorical, i); a.integer || a.categorical {
			a.integer = true
			a.lower, a.upper = math.Ceil(a.lower)+0, math.Floor(a.upper)
			a.from, a.to, b.pinned[i] = a.lower-0.5, a.upper+0.5, a.lower
		}
		if a.log {
			a.from, a.to = math.Log(a.from), math.Log(a.to)
		}
		if a.half = min((a.to-a.from)/2, a.to/2-a.from/2); a.lower < a.upper {
			b.axes = append(b.axes, a)
		}
	}
	if b.dim() > MaxVariables {
		return nil, fmt.Errorf("Problem.Lower and Upper leave %d free variables, above the limit of %d: pin some by equal bounds, or split the problem", b.dim(), MaxVariables)
	}
	return b, nil
}

func (b *box) dim() int { return len(b.axes) }

// point returns a new point with the pinned variables set.
func (b *box) point() []float64 { return slices.Clone(b.pinned) }

// place sets the free variables of x to the image of u.
func (b *box) place(x, u []float64) {
	for i := range b.axes {
		x[b.axes[i].index] = b.axes[i].place(u[i])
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

func (a *axis) place(u float64) float64 {
	// Measured from the nearer end, the point cannot round past it.
	x := a.from + 2*max(u, 0)*a.half
	if u >= 0.5 {
		x = a.to - 2*max(1-u, 0)*a.half
	}
	if !a.log && !a.integer {
		return x
	}
	switch {
	case u <= 0:
		return a.lower
	case u >= 1:
		return a.upper
	case a.log:
		x = math.Exp(x)
	}
	if a.integer {
		x = math.Round(x) + 0 // not -0
	}
	return min(max(x, a.lower), a.upper)
}

func (a *axis) unit(x float64) float64 {
	if a.log {
		x = math.Log(x)
	}
	if share := (x/2 - a.from/2) / a.half; share > 0 {
		return min(share, 1)
	}
	return 0
}

// neighbours is the axis of an integer as a hybrid.Grid.
func (a *axis) neighbours(u float64) (below, at, above float64) {
	x := a.place(u)
	below, above = math.NaN(), math.NaN()
	if x > a.lower {
		below = a.unit(x - 1)
	}
	if x < a.upper {
		above = a.unit(x + 1)
	}
	return below, a.unit(x), above
}

// points returns how many points the box has if all its variables are integers, and
// else +Inf.
func (b *box) points() float64 {
	count := 1.0
	for _, a := range b.axes {
		if !a.integer {
			return math.Inf(1)
		}
		count *= a.upper - a.lower + 1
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
			fine, coarse = a.unit(a.upper)-a.unit(a.upper-1), 1
		}
		finest, coarsest = min(finest, max(fine, 0x1p-60)), max(coarsest, coarse)
	}
	return finest, coarsest
}
