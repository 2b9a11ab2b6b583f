package peano

import (
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/hybrid"
	"github.com/peano-opt/peano/internal/run/outcome"
)

// gradients returns the problem's gradients on the unit cube of a box, with the method's
// sign, or nil if it has none.
func (g *gateway) gradients(b *box) hybrid.Gradients {
	p := g.problem
	if p.Grad == nil && p.ConstraintGrads == nil || b.equations != nil { // a projection has a slope of its own
		return nil
	}
	grads, signs := p.sideGrads()
	return func(u []float64, level int) []float64 {
		grad, sign := p.Grad, g.sign
		if level != outcome.Feasible {
			if grad = nil; 0 <= level && level < len(grads) {
				grad, sign = grads[level], signs[level]
			}
		}
		if grad == nil || g.fault != nil || g.cancelled != nil && g.cancelled() {
			return nil
		}
		x, slopes := b.point(), make([]float64, len(p.Lower))
		b.place(x, u)
		grad(slopes, slices.Clone(x))
		if level == outcome.Feasible {
			g.gradientCalls++
		}
		scaled := make([]float64, len(u))
		for i, a := range b.axes {
			if a.categorical {
				continue
			}
			scaled[i] = sign * slopes[a.index] * a.half * 2 * a.slope(x[a.index])
			if math.IsNaN(scaled[i]) || math.IsInf(scaled[i], 0) {
				return nil
			}
		}
		return scaled
	}
}
