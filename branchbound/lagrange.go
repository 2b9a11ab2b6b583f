package branchbound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/linalg"
	"github.com/peano-opt/peano/interval"
)

// byLagrangian bounds a box by the forms of L = f + Σ λ·g. At a feasible point f = L - Σ λ·g, and
// each g is within its allowed range, so this holds for any multipliers. It sees that a sum
// is convex, where the linear relaxation bounds each term by itself.
func (w *worker) byLagrangian(b *bounded) verdict {
	u := w.under
	box := b.box[:len(u.x)]
	if w.Form != Quadratic || len(u.constraints) == 0 || u.lagrangian.Dim() > maxHessian || !box.Finite() || !finite(w.upper) {
		return kept
	}
	multipliers := w.multipliers(box)
	if multipliers == nil {
		return kept
	}
	var most interval.Interval // of Σ λ·g
	u.trial = append(u.trial[:0], box...)
	for j, y := range multipliers {
		u.trial, most = append(u.trial, pointAt(y)), interval.Add(most, interval.Mul(pointAt(y), u.allowed(u.constraints[j], math.Inf(1))))
	}
	if u.lagrange == nil {
		u.lagrange = newView(u.lagrangian)
		u.lagrange.bowl.thorough = true
	}
	v := u.lagrange
	if v.look(u.trial); v.regularity == graph.Partial {
		return kept
	}
	raise := func(bound float64) bool {
		if bound = interval.Sub(atLeast(bound), most).Lo; bound > b.lower {
			b.lower = bound
		}
		return w.cutOff(b)
	}
	if raise(v.firstOrder(Centred)) {
		return gone
	}
	if v.regularity == graph.Smooth {
		toBeat := b.lower + most.Hi // rounded, and so no bound itself
		if bound, _ := v.quadratic(toBeat, math.Inf(-1)); bound > toBeat && raise(bound) {
			return gone
		}
	}
	return kept
}

// multipliers returns finite ones for a box, or nil. Those of inequalities are not negative. They
// are of the quadratic program at the best point, if that is in the box, and else at the centre.
// So they are exact for a convex quadratic under linear constraints.
func (w *worker) multipliers(box graph.Box) []float64 {
	d, x := &w.under.sqp, w.best()
	if !slices.EqualFunc(box, x, interval.Interval.Contains) {
		x = box.Mid()
	}
	d.start(x, box, box)
	d.axes, d.units = d.axes[:0], d.units[:0]
	for i, side := range box {
		if side.Lo < side.Hi {
			d.axes, d.units = append(d.axes, i), append(d.units, radius(side))
		}
	}
	if len(d.axes) == 0 || !d.evaluate(d.x) {
		return nil
	}
	d.differentiate()
	if w.look(graph.PointBox(x)); w.regularity < graph.Smooth {
		return nil
	}
	hessian, factor := w.hessian(), linalg.New(len(d.axes))
	curvature := make([]float64, 0, len(factor.Data))
	for k, i := range d.axes {
		for l, j := range d.axes {
			curvature = append(curvature, hessian[i*len(box)+j].Mid()*d.units[k]*d.units[l])
		}
	}
	size := floats.Norm(d.gradients[len(d.constraints)], 2) + floats.Norm(curvature, math.Inf(1))
	if !finite(size) || !finite(1/size) {
		return nil
	}
	for _, shift := range [...]float64{1e-7, 1e-2, float64(len(d.axes) + 1)} { // the last makes any matrix convex
		floats.ScaleTo(factor.Data, 1/size, curvature)
		for k := range d.axes {
			factor.Row(k)[k] += shift
		}
		if factor.Cholesky() {
			break
		}
	}
	_, multipliers := d.step(factor, d.lagrangeSlope(1/size, nil), d.values)
	if floats.Scale(size, multipliers); !finite(floats.Norm(multipliers, 1)) {
		return nil
	}
	for j, c := range d.constraints {
		if !c.equation {
			multipliers[j] = max(multipliers[j], 0)
		}
	}
	return multipliers
}
