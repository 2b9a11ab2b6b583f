package branchbound

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/linalg"
	"github.com/peano-opt/peano/internal/numeric/qp"
)

const (
	// sqpSteps bounds a descent. Boxes near a minimizer start others.
	sqpSteps = 40
	// sqpVariables is the most that a descent moves, as a step costs their cube.
	sqpVariables = 300
	// projections is the sweeps over the constraints in a step inside, past that.
	projections = 20
	// elasticity is the price of a violation in a step, beside a gradient of length 1.
	elasticity = 1e4
	// A descent rests once a step promises less than restShare of the value, or hopeShare of how
	// far the value is above the best.
	restShare, hopeShare = 1e-11, 1e-2
	// halvings bounds a line search, and armijo is the share of its promise that a step must keep.
	halvings, armijo = 10, 1e-4
	// restoreSteps is how often a point is moved inside, by margins that grow marginGrowth times.
	restoreSteps, marginGrowth = 7, 3
)

// sqp finds feasible points: by sequential quadratic programming with exact gradients and a
// damped BFGS matrix, and then by least steps inside. No bound rests on it, since the verifier has
// the last word. It costs about as much as a few boxes, and so can start from many of them.
type sqp struct {
	*verifier
	within graph.Box
	axes   []int     // that may move
	units  []float64 // by axis

	x, trial  []float64
	values    []float64   // of the constraints, and then of the objective
	gradients [][]float64 // likewise, by axis
	margins   []float64   // by which a step aims inside each constraint
	weights   []float64   // of their violations in the merit function
	full      []float64
}

func (d *sqp) function(j int) *graph.Graph {
	if j < len(d.constraints) {
		return d.constraints[j].g
	}
	return d.objective
}

// start takes a snapped point, and reports whether some variable may move. No unit is larger than
// the side of sizes.
func (d *sqp) start(x []float64, within, sizes graph.Box) bool {
	count := len(d.constraints) + 1
	d.x, d.trial, d.within, d.axes, d.units = append(d.x[:0], x...), append(d.trial[:0], x...), within, d.axes[:0], d.units[:0]
	for i, set := range d.sets {
		if set == nil && within[i].Lo < within[i].Hi {
			d.axes, d.units = append(d.axes, i), append(d.units, min(2*radius(sizes[i]), max(1, math.Abs(x[i]))))
		}
	}
	d.values, d.margins, d.weights = resize(d.values, count), resize(d.margins, count), resize(d.weights, count)
	d.gradients, d.full = resize(d.gradients, count), resize(d.full, len(x))
	clear(d.margins)
	clear(d.weights)
	return len(d.axes) > 0
}

// evaluate sets the values at a point, and reports whether all are finite.
func (d *sqp) evaluate(x []float64) bool {
	for j := range d.values {
		if d.values[j] = d.function(j).Eval(x); !finite(d.values[j]) {
			return false
		}
	}
	return true
}

func (d *sqp) differentiate() {
	for j := range d.gradients {
		d.function(j).Grad(d.full, d.x)
		d.gradients[j] = resize(d.gradients[j], len(d.axes))
		for k, i := range d.axes {
			if d.gradients[j][k] = d.full[i] * d.units[k]; !finite(d.gradients[j][k]) {
				d.gradients[j][k] = 0
			}
		}
	}
}

// step solves the quadratic program at x, for constraints with these values there. It returns the
// step and each constraint's multiplier.
func (d *sqp) step(factor linalg.Matrix, slope, values []float64) (step, multipliers []float64) {
	program := qp.Problem{Factor: factor, Slope: slope, Penalty: elasticity}
	for k, i := range d.axes {
		program.Lower = append(program.Lower, max((d.within[i].Lo-d.x[i])/d.units[k], -farOut))
		program.Upper = append(program.Upper, min((d.within[i].Hi-d.x[i])/d.units[k], farOut))
	}
	var owners []int
	var scales []float64
	for j, c := range d.constraints {
		length := math.Sqrt(linalg.Dot(d.gradients[j], d.gradients[j]))
		for _, side := range [...]float64{1, -1} {
			level := side*values[j] + d.margins[j]
			if c.equation {
				level -= d.eqTol
			}
			if scale := side / length; finite(scale) && finite(level*scale) && (side > 0 || c.equation) {
				program.Rows = append(program.Rows, floats.ScaleTo(make([]float64, len(slope)), scale, d.gradients[j]))
				program.Levels, owners, scales = append(program.Levels, level/length), append(owners, j), append(scales, scale)
			}
		}
	}
	solution, multipliers := qp.Solve(program), make([]float64, len(d.constraints))
	for k, j := range owners {
		multipliers[j] += solution.Multipliers[k] * scales[k]
	}
	return solution.X, multipliers
}

// move sets trial to x plus a multiple of a step.
func (d *sqp) move(length float64, step []float64) {
	for k, i := range d.axes {
		d.trial[i] = min(max(d.x[i]+length*step[k]*d.units[k], d.within[i].Lo), d.within[i].Hi)
	}
}

// merit is the objective times a scale, plus the weighted violations.
func (d *sqp) merit(values []float64, scale float64) float64 {
	sum := scale * values[len(d.constraints)]
	for j, c := range d.constraints {
		sum += d.weights[j] * max(0, d.violation(c, values[j]))
	}
	return sum
}

// lagrangeSlope returns the gradient of the scaled objective, plus the constraints' times multipliers.
func (d *sqp) lagrangeSlope(scale float64, multipliers []float64) []float64 {
	slope := floats.ScaleTo(make([]float64, len(d.axes)), scale, d.gradients[len(d.constraints)])
	for j, y := range multipliers {
		floats.AddScaled(slope, y, d.gradients[j])
	}
	return slope
}

// stepIn moves x towards the middle of the box until every function has a value, and reports
// whether that came to be. A relaxation's minimizer is often where one ends, as log x does at 0.
func (d *sqp) stepIn() bool {
	moderate(d.full, d.within[:len(d.x)])
	for _, share := range [...]float64{1e-3, 0.1, 1} {
		for _, i := range d.axes {
			d.x[i] = min(max(d.x[i]+share*(d.full[i]-d.x[i]), d.within[i].Lo), d.within[i].Hi)
		}
		if d.evaluate(d.x) {
			return true
		}
	}
	return false
}

// descend goes from a snapped point towards a local minimizer within a box, and offers where it ends.
func (d *sqp) descend(ctx context.Context, f *findings, x []float64, within, sizes graph.Box) {
	if !d.start(x, within, sizes) || !d.evaluate(d.x) && !d.stepIn() {
		d.offer(f, d.x)
		return
	} else if len(d.axes) > sqpVariables {
		d.restore(f)
		return
	}
	d.differentiate()
	last := len(d.constraints)
	scale := 1 / math.Sqrt(linalg.Dot(d.gradients[last], d.gradients[last]))
	if !finite(scale) {
		scale = 1
	}
	hessian, factor := linalg.Identity(len(d.axes)), linalg.New(len(d.axes))
	for range sqpSteps {
		if copy(factor.Data, hessian.Data); !factor.Cholesky() {
			hessian, factor = linalg.Identity(len(d.axes)), linalg.Identity(len(d.axes))
		}
		slope, before := d.lagrangeSlope(scale, nil), slices.Clone(d.values)
		step, multipliers := d.step(factor, slope, before)
		for j, y := range multipliers {
			d.weights[j] = max(1.5*math.Abs(y), (d.weights[j]+math.Abs(y))/2)
		}
		predicted := slices.Clone(before)
		for j, gradient := range d.gradients {
			predicted[j] += linalg.Dot(gradient, step)
		}
		merit := d.merit(before, scale)
		promise := merit - d.merit(predicted, scale)
		if !(promise > scale*max(restShare*math.Abs(before[last]), hopeShare*(min(before[last], predicted[last])-f.upper), restShare*restShare)) || ctx.Err() != nil {
			break
		}
		length := 1.0
		gains := func() bool {
			d.move(length, step)
			return d.evaluate(d.trial) && d.merit(d.values, scale) <= merit-armijo*length*promise
		}
		taken := gains()
		if !taken && !floats.HasNaN(d.values) { // the second-order correction
			for j := range predicted {
				predicted[j] = d.values[j] - (predicted[j] - before[j])
			}
			first := step
			step, _ = d.step(factor, slope, predicted)
			if taken = gains(); !taken {
				step = first
			}
		}
		for k := 0; k < halvings && !taken; k++ {
			length *= backtrack
			taken = gains()
		}
		if !taken {
			break
		}
		change := d.lagrangeSlope(scale, multipliers)
		copy(d.x, d.trial)
		d.differentiate()
		floats.SubTo(change, d.lagrangeSlope(scale, multipliers), change)
		floats.Scale(length, step)
		updateBFGS(hessian, step, change)
	}
	if d.objective.Eval(d.x) < f.upper {
		d.restore(f)
	}
}

// updateBFGS has Powell's damping, which keeps the matrix positive definite.
func updateBFGS(h linalg.Matrix, step, change []float64) {
	const leastKept = 0.2 // of the curvature along the step
	pulled := make([]float64, len(step))
	h.Apply(pulled, step)
	curvature, seen := linalg.Dot(step, pulled), linalg.Dot(step, change)
	if !(curvature > 0 && finite(seen)) {
		return
	}
	if seen < leastKept*curvature {
		share := (1 - leastKept) * curvature / (curvature - seen)
		floats.Scale(share, change)
		floats.AddScaled(change, 1-share, pulled)
		seen = leastKept * curvature
	}
	h.AddOuter(-1/curvature, pulled)
	h.AddOuter(1/seen, change)
}

// project offers the feasible point nearest to a snapped one.
func (d *sqp) project(f *findings, x []float64, within graph.Box) {
	if !d.start(x, within, d.domain) {
		d.offer(f, d.x)
	} else if !d.restore(f) {
		d.offerShortened(f, x)
	}
}

// restore moves x by least steps until it is proved feasible. They aim inside each constraint by
// a multiple of its rounding error. It reports whether they got there.
func (d *sqp) restore(f *findings) bool {
	for attempt, multiple := 0, 1.0; ; attempt, multiple = attempt+1, multiple*marginGrowth {
		if d.promises(d.x, math.Inf(1), 0) && d.offer(f, d.x) {
			return true
		} else if attempt == restoreSteps || !d.evaluate(d.x) {
			return false
		}
		d.differentiate()
		box := d.enclose(d.x)
		for j, c := range d.constraints {
			value, _ := d.sweeps[j].Forward(box)
			noise := value.Width()
			for k, i := range d.axes {
				noise += 2 * rounding * math.Abs(d.gradients[j][k]*d.x[i]/d.units[k])
			}
			if d.margins[j] = multiple * noise; c.equation {
				d.margins[j] = min(d.margins[j], d.eqTol)
			}
		}
		d.move(1, d.leastStep())
		copy(d.x, d.trial)
	}
}

// leastStep returns a short step that meets the linearized constraints. In many variables it
// projects on one after another, as Kaczmarz does.
func (d *sqp) leastStep() []float64 {
	step := make([]float64, len(d.axes))
	if len(step) <= sqpVariables {
		step, _ = d.step(linalg.Identity(len(step)), step, d.values)
		return step
	}
	for range projections {
		for j, c := range d.constraints {
			value := d.values[j] + linalg.Dot(d.gradients[j], step)
			if length := (d.violation(c, value) + d.margins[j]) / linalg.Dot(d.gradients[j], d.gradients[j]); length > 0 && finite(length) {
				if c.equation {
					length = math.Copysign(length, value)
				}
				floats.AddScaled(step, -length, d.gradients[j])
			}
		}
		for k, i := range d.axes {
			step[k] = min(max(step[k], (d.within[i].Lo-d.x[i])/d.units[k]), (d.within[i].Hi-d.x[i])/d.units[k])
		}
	}
	return step
}
