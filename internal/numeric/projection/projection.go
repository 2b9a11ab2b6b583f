// Package projection moves a point of a box onto some equations.
//
// It is Newton's method in coordinates that cannot leave the box: the logit of a variable
// with two bounds, and the logarithm of one with one. For linear equations the result is
// the projection in the sense of entropy, which depends smoothly on the point. Near the
// equations, a variable that is on a bound stays there if the others can do the work.
package projection

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/numeric/linalg"
)

const (
	mostSteps    = 60 // Newton's; more reach an equation from deeper in a corner
	mostHalvings = 20 // of one step
	// longestStep bounds a step in the logit. Shorter is safer on a curved equation, and slower.
	longestStep = 4
	// ridge, beside a diagonal of 1, lets equations be redundant.
	ridge = 1e-12
	// inwards is the share of its range by which a variable leaves a bound, for a second try.
	inwards = 0.01
	// nearby is the distance, in sizes of the variables, within which bounds hold on to them.
	// Farther out that would make cliffs, where one variable takes all that there is.
	nearby = 0.05
	// directionRounds find which way each variable goes, and nearlyAll is how far it may.
	directionRounds, nearlyAll = 4, 0.99
	// differenceStep is the relative step of a difference, about the root of the rounding.
	differenceStep = 1e-8
)

// Variable is one that may move.
type Variable struct {
	Index        int
	Lower, Upper float64 // may be infinite
	Scale        float64 // a likely size of it, if a bound is infinite
}

// Equation is Value(x) = 0. Grad may be nil. Both may change x.
type Equation struct {
	Value func(x []float64) float64
	Grad  func(grad, x []float64)
}

// Onto is some equations, and the variables that may move to meet them.
type Onto struct {
	Variables []Variable
	Equations []Equation
	Tolerance float64
}

// Project moves x onto the equations, to the rounding; or else as near as it can get.
func (o *Onto) Project(x []float64) {
	start := slices.Clone(x)
	o.approach(x)
	first := o.newton(x)
	if first <= o.Tolerance {
		return
	}
	for k, v := range o.Variables {
		// Unequal moves also leave a point of symmetry, where the gradient is 0.
		_, share := math.Modf(float64(k+1) * math.Phi)
		if step := inwards * (1 + share) * v.size(start[v.Index]); start[v.Index]+step < v.Upper-step {
			start[v.Index] += step
		} else {
			start[v.Index] -= step
		}
	}
	if second := o.newton(start); second < first {
		copy(x, start)
	}
}

// approach makes a first step, in which only the bound ahead of a variable slows it. Near
// the equations the step fades out, with the square of the distance.
func (o *Onto) approach(x []float64) {
	h := o.errors(x)
	rows, push, room := o.jacobian(x, h), make([]float64, len(o.Variables)), make([]float64, len(o.Variables))
	var weights []float64
	for range directionRounds {
		for k, v := range o.Variables {
			room[k] = v.room(x[v.Index], push[k])
		}
		if push, weights = step(rows, room, h); push == nil {
			return
		}
	}
	for k, v := range o.Variables {
		if push[k] *= v.room(x[v.Index], push[k]); v.room(x[v.Index], push[k]) < 1 {
			room := nearlyAll * v.room(x[v.Index], push[k])
			push[k] = min(max(push[k], -room), room)
		}
	}
	distance, next := floats.Norm(push, 2), slices.Clone(x)
	for k, v := range o.Variables {
		next[v.Index] = min(max(x[v.Index]+distance/(distance+nearby)*push[k]*v.size(x[v.Index]), v.Lower), v.Upper)
	}
	if weighted(o.errors(next), weights) < weighted(h, weights) {
		copy(x, next)
	}
}

// newton returns the largest error that is left, or +Inf.
func (o *Onto) newton(x []float64) float64 {
	h, next, mobility := o.errors(x), slices.Clone(x), make([]float64, len(o.Variables))
	for range mostSteps {
		for k, v := range o.Variables {
			mobility[k] = v.room(x[v.Index], -1) * v.room(x[v.Index], 1)
		}
		push, weights := step(o.jacobian(x, h), mobility, h)
		if push == nil {
			break
		}
		o.damp(push, mobility)
		before, after := weighted(h, weights), []float64(nil)
		for halvings := 0; ; halvings++ {
			for k, v := range o.Variables {
				next[v.Index] = v.move(x[v.Index], math.Ldexp(push[k], -halvings))
			}
			if after = o.errors(next); weighted(after, weights) < before {
				break
			} else if halvings == mostHalvings || largest(h) <= o.Tolerance {
				return largest(h)
			}
		}
		h = after
		copy(x, next)
	}
	return largest(h)
}

func (o *Onto) errors(x []float64) []float64 {
	h := make([]float64, len(o.Equations))
	for j, e := range o.Equations {
		h[j] = e.Value(slices.Clone(x))
	}
	return h
}

func largest(h []float64) float64 {
	if floats.HasNaN(h) {
		return math.Inf(1)
	}
	return floats.Norm(h, math.Inf(1))
}

func weighted(h, weights []float64) (sum float64) {
	for j := range h {
		sum += h[j] * weights[j] * h[j] * weights[j]
	}
	return sum
}

// jacobian returns nil where the equations are met exactly, or have no value.
func (o *Onto) jacobian(x, h []float64) (rows [][]float64) {
	if size := largest(h); size == 0 || math.IsInf(size, 1) {
		return nil
	}
	for j, e := range o.Equations {
		rows = append(rows, o.slopes(e, x, h[j]))
	}
	return rows
}

// step returns Jᵀλ, where J·D·Jᵀ·λ = -h for the Jacobian J and the mobilities D, and weights
// that make the equations alike.
func step(rows [][]float64, mobility, h []float64) (push, weights []float64) {
	if rows == nil {
		return nil, nil
	}
	normal, lambda, mobile := linalg.New(len(h)), make([]float64, len(h)), make([]float64, len(mobility))
	weights, push = make([]float64, len(h)), make([]float64, len(mobility))
	for j, row := range rows {
		if square := linalg.Dot(floats.MulTo(mobile, row, mobility), row); square > 0 {
			weights[j] = 1 / math.Sqrt(square)
		}
		for i := range j {
			normal.Row(j)[i] = weights[i] * weights[j] * linalg.Dot(mobile, rows[i])
		}
		normal.Row(j)[j], lambda[j] = 1+ridge, -h[j]*weights[j]
	}
	if !normal.Cholesky() {
		return nil, nil
	}
	normal.Solve(lambda)
	for j, row := range rows {
		floats.AddScaled(push, lambda[j]*weights[j], row)
	}
	return push, weights
}

// damp shortens a long step, smoothly.
func (o *Onto) damp(push, mobility []float64) {
	var longest float64
	for k, v := range o.Variables {
		if mobility[k] > 0 && !(math.IsInf(v.Lower, 0) && math.IsInf(v.Upper, 0)) {
			longest = max(longest, math.Abs(push[k]))
		}
	}
	floats.Scale(1/math.Hypot(1, longest/longestStep), push)
}

// slopes returns an equation's derivative by each variable, in units of its size. One that
// is not finite counts as 0.
func (o *Onto) slopes(e Equation, x []float64, h float64) []float64 {
	grad, row := make([]float64, len(x)), make([]float64, len(o.Variables))
	if e.Grad != nil {
		e.Grad(grad, slices.Clone(x))
	}
	for k, v := range o.Variables {
		i, size := v.Index, v.size(x[v.Index])
		if e.Grad == nil {
			beside, step := slices.Clone(x), min(differenceStep*max(math.Abs(x[i]), size/100), size/2)
			if x[i]+step > v.Upper {
				step = -step
			}
			beside[i] += step
			step = beside[i] - x[i]
			grad[i] = (e.Value(beside) - h) / step
		}
		if row[k] = grad[i] * size; row[k]-row[k] != 0 {
			row[k] = 0
		}
	}
	return row
}

// size is the variable's range, or else grows with its distance from a bound or from 0.
func (v Variable) size(x float64) float64 {
	if side := v.Upper - v.Lower; !math.IsInf(side, 0) {
		return side
	}
	return v.Scale + min(math.Abs(x), x-v.Lower, v.Upper-x)
}

// room is the distance to the bound in a direction, in units of the size and at most 1.
// With no direction it is 1.
func (v Variable) room(x, direction float64) float64 {
	switch {
	case direction < 0:
		return min((x-v.Lower)/v.size(x), 1)
	case direction > 0:
		return min((v.Upper-x)/v.size(x), 1)
	}
	return 1
}

// move has the product of both rooms as its derivative by the push, in units of the size.
func (v Variable) move(x, push float64) float64 {
	below, above := x-v.Lower, v.Upper-x
	switch open, openAbove := math.IsInf(below, 0), math.IsInf(above, 0); {
	case below == 0 || above == 0:
	case open && openAbove:
		x += push * v.size(x)
	case open:
		x -= above * math.Expm1(-push*min(v.size(x)/above, 1))
	case openAbove:
		x += below * math.Expm1(push*min(v.size(x)/below, 1))
	default:
		grown := below * math.Expm1(push)
		x += grown * (above / (below + above + grown))
	}
	if x-x != 0 {
		return min(max(0, v.Lower), v.Upper)
	}
	return min(max(x, v.Lower), v.Upper)
}
