package peano

import (
	"cmp"
	"fmt"

	"github.com/peano-opt/peano/internal/numeric/projection"
	"github.com/peano-opt/peano/internal/run/sides"
)

// DefaultEqTol is the tolerance of an equation when Problem.EqTol is zero.
const DefaultEqTol = 1e-6

// Limit is the range in which a constraint is met. One end may be infinite. With equal
// ends it is an equation, so the zero Limit asks for the value 0.
type Limit struct{ Lower, Upper float64 }

func (p *Problem) isEquation(constraint int) bool {
	return constraint < len(p.Limits) && p.Limits[constraint].Lower == p.Limits[constraint].Upper
}

// limit returns the range of a constraint, with an equation's tolerance.
func (p *Problem) limit(constraint int) sides.Range {
	if constraint >= len(p.Limits) {
		return sides.Plain()
	}
	return sides.Range(p.Limits[constraint]).Widened(cmp.Or(p.EqTol, DefaultEqTol))
}

// sidesOf returns how many values a trial has for the first so many constraints.
func (p *Problem) sidesOf(constraints int) int {
	count := constraints
	for j := range min(constraints, len(p.Limits)) {
		count += p.limit(j).Count() - 1
	}
	return count
}

// sideGrads is ConstraintGrads for the values of a trial.
func (p *Problem) sideGrads() (grads []func(grad, x []float64), signs []float64) {
	for j, grad := range p.ConstraintGrads {
		r := p.limit(j)
		for i, end := range []float64{r.Upper, r.Lower} {
			if finite(end) {
				grads, signs = append(grads, grad), append(signs, float64(1-2*i))
			}
		}
	}
	return grads, signs
}

func (p *Problem) checkLimits() error {
	for j, l := range p.Limits {
		if !(l.Lower <= l.Upper) || !finite(l.Lower) && !finite(l.Upper) {
			return fmt.Errorf("Problem.Limits[%d] is from %v to %v, want them in order, and one finite", j, l.Lower, l.Upper)
		}
	}
	switch count := p.sidesOf(max(len(p.Constraints), len(p.Limits))); {
	case !(p.EqTol >= 0) || !finite(p.EqTol):
		return fmt.Errorf("Problem.EqTol is %v, want a finite number above 0, or 0 for the default", p.EqTol)
	case len(p.Limits) > len(p.Constraints) && (p.Func != nil || p.FuncContext != nil):
		return fmt.Errorf("Problem.Limits has %d ranges, and there are %d constraints", len(p.Limits), len(p.Constraints))
	case count > MaxConstraints:
		return fmt.Errorf("Problem.Limits has %d finite ends, above the limit of %d constraints: join some by their maximum", count, MaxConstraints)
	}
	return nil
}

// equations returns those that a point must meet before the objective is called, or nil if
// there are none, or no variable can move.
func (p *Problem) equations(b *box) *projection.Onto {
	onto := &projection.Onto{Tolerance: cmp.Or(p.EqTol, DefaultEqTol)}
	for j, constraint := range p.Constraints {
		if p.isEquation(j) && !p.CallAll {
			e := projection.Equation{Value: func(x []float64) float64 { return constraint(x) - p.Limits[j].Lower }}
			if j < len(p.ConstraintGrads) {
				e.Grad = p.ConstraintGrads[j]
			}
			onto.Equations = append(onto.Equations, e)
		}
	}
	for _, a := range b.axes {
		if !a.integer {
			onto.Variables = append(onto.Variables, projection.Variable{Index: a.index, Lower: p.Lower[a.index], Upper: p.Upper[a.index], Scale: a.warp.scale})
		}
	}
	if len(onto.Equations) == 0 || len(onto.Variables) == 0 {
		return nil
	}
	return onto
}
