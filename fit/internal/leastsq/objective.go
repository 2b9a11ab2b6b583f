// Package leastsq descends on a sum of squared residuals within bounds, by Levenberg and
// Marquardt's method with variable projection, and gives the covariance at a minimum.
package leastsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Function is a model over a block of rows, as rows.Evaluator is.
type Function interface {
	Load(columns [][]float64, from, to int)
	Values(parameters []float64) []float64
	// Derivatives is at the last Values, and all are finite.
	Derivatives(which []int, out [][]float64)
}

// Data is rows to fit.
type Data struct {
	Columns  [][]float64
	Observed []float64
	// Weights multiply the residuals. Nil means 1.
	Weights []float64
}

// Weight returns that of a row.
func (d *Data) Weight(row int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[row]
}

// Space is the parameters. Those in neither list stay as they are.
type Space struct {
	Lower, Upper []float64
	// The function is affine in all of Linear together.
	Linear, Nonlinear []int
}

// Free returns Linear, and then Nonlinear.
func (s Space) Free() []int { return slices.Concat(s.Linear, s.Nonlinear) }

// Clamp returns the value of a parameter that is nearest to x.
func (s Space) Clamp(j int, x float64) float64 { return min(max(x, s.Lower[j]), s.Upper[j]) }

// Objective is the sum of squares over some data. It serves one goroutine.
type Objective struct {
	Data
	Space
	// Rounding is the sum of squares that the rounding of the data alone may leave.
	Rounding float64

	function Function
	size     int // of a block
	loaded   int // its first row
	// spend is asked before each trial, and ends a descent by returning false.
	spend func() bool

	block, triangle, system, vectors matrix
	// factored is the point and the parameters of the triangle, whose sum of squares is sum.
	factored struct {
		x     []float64
		which []int
		sum   float64
	}
	solver boundedSolver
}

// roundingError is the relative error of a model's value after some operations.
const roundingError = 0x1p-50

// NewObjective takes a function of its own, for blocks of that size.
func NewObjective(f Function, size int, d Data, s Space, spend func() bool) *Objective {
	o := &Objective{Data: d, Space: s, function: f, size: size, loaded: -1, spend: spend}
	for i, y := range d.Observed {
		noise := roundingError * y * d.Weight(i)
		o.Rounding += noise * noise
	}
	return o
}

// eachBlock passes the model's values in the rows from one to another, until told to stop.
func (o *Objective) eachBlock(x []float64, visit func(from, to int, values []float64) bool) {
	for from := 0; from < len(o.Observed); from += o.size {
		to := min(from+o.size, len(o.Observed))
		if o.loaded != from {
			o.loaded = from
			o.function.Load(o.Columns, from, to)
		}
		if !visit(from, to, o.function.Values(x)) {
			return
		}
	}
}

// Fitted returns the model's value in each row.
func (o *Objective) Fitted(x []float64) []float64 {
	fitted := make([]float64, len(o.Observed))
	o.eachBlock(x, func(from, _ int, values []float64) bool {
		copy(fitted[from:], values)
		return true
	})
	return fitted
}

// Residuals returns the weighted ones.
func (o *Objective) Residuals(x []float64) []float64 {
	r := o.Fitted(x)
	if floats.SubTo(r, o.Observed, r); o.Weights != nil {
		floats.Mul(r, o.Weights)
	}
	return r
}

// factor returns the triangle R of the weighted [Jacobian, residuals] for some parameters,
// and the sum of squares. That is +Inf if a row has no finite value. R must not be changed.
func (o *Objective) factor(x []float64, which []int) (r [][]float64, sum float64) {
	n, last := len(which), &o.factored
	if slices.Equal(x, last.x) && slices.Equal(which, last.which) {
		return o.triangle.columns, last.sum
	}
	r = o.triangle.zeros(n+1, n+1)
	o.eachBlock(x, func(from, to int, values []float64) bool {
		block := o.block.shape(to-from, n+1)
		if floats.SubTo(block[n], o.Observed[from:to], values); o.Weights != nil {
			floats.Mul(block[n], o.Weights[from:to])
		}
		if sum += floats.Dot(block[n], block[n]); !(sum <= math.MaxFloat64) {
			sum = math.Inf(1)
			return false
		}
		if n > 0 {
			o.function.Derivatives(which, block[:n])
		}
		for j := 0; j < n && o.Weights != nil; j++ {
			floats.Mul(block[j], o.Weights[from:to])
		}
		absorb(r, block)
		return true
	})
	last.x, last.which, last.sum = append(last.x[:0], x...), which, sum
	return r, sum
}

// Project sets the linear parameters of x to their best values within their bounds, and
// returns the sum of squares. That is +Inf where there is none, or no trial is left.
func (o *Objective) Project(x []float64) float64 {
	if !o.spend() {
		return math.Inf(1)
	}
	for _, j := range o.Linear {
		x[j] = o.Clamp(j, 0)
	}
	r, sum := o.factor(x, o.Linear)
	if n := len(o.Linear); n > 0 && sum <= math.MaxFloat64 {
		step, lower, upper := o.room(x, o.Linear)
		sum = o.solver.solve(step, r[:n], r[n], lower, upper)
		o.move(x, o.Linear, step)
	}
	if !(sum <= math.MaxFloat64) {
		return math.Inf(1)
	}
	return sum
}

// room returns memory for a step in some parameters, and its bounds.
func (o *Objective) room(x []float64, which []int) (step, lower, upper []float64) {
	v := o.vectors.shape(len(which), 3)
	for k, j := range which {
		v[1][k], v[2][k] = o.Lower[j]-x[j], o.Upper[j]-x[j]
	}
	return v[0], v[1], v[2]
}

// move takes a step, and lands exactly on a bound that it reaches.
func (o *Objective) move(x []float64, which []int, step []float64) {
	for k, j := range which {
		switch {
		case step[k] <= o.Lower[j]-x[j]:
			x[j] = o.Lower[j]
		case step[k] >= o.Upper[j]-x[j]:
			x[j] = o.Upper[j]
		default:
			x[j] = o.Clamp(j, x[j]+step[k])
		}
	}
}
