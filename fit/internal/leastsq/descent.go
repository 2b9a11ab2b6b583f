package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// firstDamping trades a wasted first trial against slow first steps.
	firstDamping = 1e-2
	// Above goodAgreement of gain and prediction the damping falls by easing, and below
	// poorAgreement it doubles.
	goodAgreement, poorAgreement, easing = 0.75, 0.25, 8
	// After so many steps in a row that fail, rounding or a kink is in the way.
	mostFailures = 9
	// A predicted gain below this share of the sum is lost in its rounding.
	measurable = 1e-14
	// redundant is the share of a nonlinear column that must lie outside the span of the
	// linear ones, or else the parameter is held: b in a*b*x.
	redundant = 1e-12
	// A descent has converged if a Gauss-Newton step would gain this share of the variance of
	// a residual, and so move the parameters by its root in standard errors.
	convergedGain = 1e-3
	// roundingMargin allows for cancellation in a model that fits exactly.
	roundingMargin = 1e4
	// A descent gives up if, at the pace of its last paceWindow steps, it would take
	// hopelessSteps to reach its rival.
	paceWindow, hopelessSteps = 5, 200
)

// Limits end a descent.
type Limits struct {
	// Tolerance is the share of the sum of squares that a step must promise.
	Tolerance float64
	Steps     int
	// Rival, unless zero, is a sum of squares that a slow descent need not try to reach.
	Rival float64
	// Near says that the start is likely near the minimum, and that a pass over the rows is dear.
	Near bool
}

// Point is where a descent ended.
type Point struct {
	X []float64
	// F is the sum of squares, or +Inf.
	F float64
	// Converged says that the slope vanishes here, and Stuck that no step gained.
	Converged, Stuck bool
}

// Descend goes down from a start, which it does not change. Only the nonlinear parameters
// are damped, and the linear ones are solved for at each trial: that is variable projection
// with the Jacobian that leaves out the change of the projector.
func (o *Objective) Descend(start []float64, limits Limits) Point {
	p := Point{X: slices.Clone(start)}
	free, trial := o.Free(), slices.Clone(start)
	m := localModel{Objective: o, free: free, scales: make([]float64, len(free))}
	if limits.Near && m.gaussNewton(&p, limits.Tolerance) {
		return p
	}
	if p.F = o.Project(p.X); math.IsInf(p.F, 1) {
		return p
	}
	damping, earlier := firstDamping, p.F
	for steps := 0; ; steps++ {
		sum := m.update(p.X)
		if math.IsInf(sum, 1) {
			return Point{X: p.X, F: sum}
		}
		gain := m.step(trial, p.X, 0)
		p.Converged = gain <= max(convergedGain/float64(len(o.Observed)), limits.Tolerance)*sum+roundingMargin*o.Rounding
		done := len(o.Nonlinear) == 0 || gain <= limits.Tolerance*sum+o.Rounding || steps == limits.Steps || p.Stuck
		if steps > 0 && steps%paceWindow == 0 {
			done = done || limits.Rival > 0 && (earlier-p.F)/paceWindow*hopelessSteps < p.F-limits.Rival
			earlier = p.F
		}
		if done {
			p.F = sum
			return p
		}
		p.Stuck = true
		for failures, raise := 0, 4.0; failures < mostFailures && p.Stuck; failures++ {
			predicted := m.step(trial, p.X, damping)
			for failures == 0 && predicted < min(gain/2, hopelessSteps*measurable*sum) && damping > dependent*dependent {
				damping /= easing * easing
				predicted = m.step(trial, p.X, damping)
			}
			if failures > 0 && predicted < measurable*sum {
				break
			}
			f := o.Project(trial)
			if f >= p.F {
				damping, raise = damping*raise, 2*raise
				continue
			}
			if agreement := (p.F - f) / predicted; agreement > goodAgreement {
				damping /= easing
			} else if agreement < poorAgreement {
				damping *= 2
			}
			p.X, trial, p.F, p.Stuck = trial, p.X, f, false
		}
	}
}

// gaussNewton takes undamped steps in all parameters, at one pass each, while each leaves
// little to gain. It reports whether they converged.
func (m *localModel) gaussNewton(p *Point, tolerance float64) bool {
	const leastContraction = 10
	x, next := slices.Clone(p.X), slices.Clone(p.X)
	p.F = math.Inf(1)
	for last := math.Inf(1); m.spend(); x, next = next, x {
		sum := m.update(x)
		if sum >= p.F {
			break
		}
		copy(p.X, x)
		gain := m.step(next, x, 0)
		if p.F, p.Converged = sum, gain <= tolerance*sum+m.Rounding; p.Converged || gain > last/leastContraction {
			break
		}
		last = gain
	}
	return p.Converged
}

// localModel is the residuals to first order around a point.
type localModel struct {
	*Objective
	free   []int
	r      [][]float64
	scales []float64 // the greatest length so far of each nonlinear column, once projected
	kept   matrix
}

// update returns the sum of squares at x.
func (m *localModel) update(x []float64) float64 {
	r, sum := m.factor(x, m.free)
	m.r = m.kept.shape(len(r), len(r))
	for k := range r {
		copy(m.r[k], r[k])
	}
	// A linear parameter on its bound cannot make up for another.
	projected := !slices.ContainsFunc(m.Linear, func(j int) bool { return x[j] == m.Lower[j] || x[j] == m.Upper[j] })
	for k := len(m.Linear); k < len(m.free); k++ {
		length := norm(r[k])
		if outside := norm(r[k][len(m.Linear):]); projected && outside < redundant*length {
			clear(m.r[k])
		} else if projected {
			length = outside
		}
		m.scales[k] = max(m.scales[k], length)
	}
	return sum
}

// step sets to to the least point of the damped model within the bounds, and returns the
// gain that the model predicts there.
func (m *localModel) step(to, from []float64, damping float64) float64 {
	n, linear := len(m.free), len(m.Linear)
	a := m.system.zeros(2*n-linear, n+1)
	for k := range a {
		if copy(a[k], m.r[k][:n]); linear <= k && k < n {
			a[k][n+k-linear] = math.Sqrt(damping) * m.scales[k]
		}
	}
	step, lower, upper := m.room(from, m.free)
	m.solver.solve(step, a[:n], a[n], lower, upper)
	copy(to, from)
	m.move(to, m.free, step)
	residual := a[n][:n]
	before := floats.Dot(residual, residual)
	for k, s := range step {
		floats.AddScaled(residual, -s, a[k][:n])
	}
	return before - floats.Dot(residual, residual)
}
