package pareto

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/numeric/linalg"
	"github.com/peano-opt/peano/internal/numeric/qp"
)

const (
	// A climb rates at most climbRatings points, and ends at a step that promises less than
	// leastRise in the logarithm of the gain. More effort places a point better.
	climbRatings, leastRise = 16, 0.01
	// Its first step is firstReach of the models' radius.
	firstReach = 0.1
)

// climb returns a point on the grids with a high rating, near x. It takes the integers as real,
// rounds them, tries their neighbours, and then moves the real variables alone.
func (a *acquisition) climb(x []float64, fresh func([]float64) bool) []float64 {
	cube := a.cube
	x = cube.snap(a.ascend(x, func(i int) bool { return cube.categorical[i] }))
	if len(cube.discrete)+len(cube.ordered) == cube.dim { // no integers
		return x
	}
	score := math.Inf(-1)
	if fresh(x) {
		score = a.rate(x).total()
	}
	for _, i := range cube.discrete {
		below, _, above := cube.grids[i](x[i])
		for _, u := range []float64{below, above} {
			y := slices.Clone(x)
			if y[i] = u; !math.IsNaN(u) && fresh(y) {
				if other := a.rate(y).total(); other > score {
					x, score = y, other
				}
			}
		}
	}
	if len(cube.discrete) == cube.dim {
		return x
	}
	return cube.snap(a.ascend(x, func(i int) bool { return cube.grids[i] != nil }))
}

// ascend is sequential quadratic programming on the models, with BFGS updates and a trust region.
func (a *acquisition) ascend(x []float64, held func(int) bool) []float64 {
	x = slices.Clone(x)
	score := a.rate(x).total()
	loss, rows := a.slopes(x)
	levels := slices.Clone(a.levels)
	reach := max(firstReach*a.radius, 1e-9)
	hessian := linalg.Identity(len(x))
	floats.Scale(max(floats.Norm(loss, 2), 1)/reach, hessian.Data)
	reach *= 4
	for ratings, updates := 1, 0; ratings < climbRatings; ratings++ {
		step := a.step(x, hessian, loss, rows, levels, reach, held)
		if step == nil || -floats.Dot(step, loss) < leastRise && !a.violates(levels) {
			break
		}
		y := moved(x, step)
		next := a.rate(y)
		if next.total() <= score && a.violates(a.levels) { // the constraints curve
			if back := a.step(y, hessian, make([]float64, len(x)), rows, a.levels, reach, held); back != nil {
				y = moved(y, back)
				next = a.rate(y)
			}
		}
		floats.SubTo(step, y, x)
		length := floats.Norm(step, math.Inf(1))
		if length == 0 {
			break
		}
		nextLoss, nextRows := a.slopes(y)
		if updateBFGS(hessian, step, floats.SubTo(make([]float64, len(x)), nextLoss, loss), updates == 0) {
			updates++
		}
		if !(next.total() > score) {
			reach = length / 2
			continue
		}
		x, score, loss, rows, reach = y, next.total(), nextLoss, nextRows, max(reach, 2*length)
		copy(levels, a.levels)
	}
	return x
}

func moved(x, step []float64) []float64 {
	const rounding = 1e-12 // from a bound
	y := make([]float64, len(x))
	for i := range y {
		if y[i] = x[i] + step[i]; y[i] < rounding {
			y[i] = 0
		} else if y[i] > 1-rounding {
			y[i] = 1
		}
	}
	return y
}

func (a *acquisition) violates(levels []float64) bool {
	const met = 1e-9
	for j, level := range levels {
		if level > met || a.limits[j].equation && level < -met {
			return true
		}
	}
	return false
}

// step solves the quadratic program at x. It returns nil if the models have overflowed.
func (a *acquisition) step(x []float64, hessian linalg.Matrix, loss []float64, rows [][]float64, levels []float64, reach float64, held func(int) bool) []float64 {
	const penalty = 1e3 // times the slope that the model can have
	p := qp.Problem{Factor: linalg.Matrix{N: hessian.N, Data: slices.Clone(hessian.Data)}, Slope: loss, Lower: make([]float64, len(x)), Upper: make([]float64, len(x))}
	p.Penalty = penalty * (floats.Norm(loss, 2) + reach*floats.Max(hessian.Data))
	if !finite(p.Penalty) || !p.Factor.Cholesky() {
		return nil
	}
	for i, v := range x {
		if !held(i) {
			p.Lower[i], p.Upper[i] = max(-v, -reach), min(1-v, reach)
		}
	}
	for j, row := range rows {
		length := floats.Norm(row, 2)
		for _, sign := range []float64{1, -1} {
			if level := sign * levels[j] / length; finite(level) && finite(length) && (sign > 0 || a.limits[j].equation) {
				p.Rows, p.Levels = append(p.Rows, floats.ScaleTo(make([]float64, len(x)), sign/length, row)), append(p.Levels, level)
			}
		}
	}
	step := qp.Solve(p).X
	for i := range step {
		step[i] = min(max(step[i], p.Lower[i]), p.Upper[i])
	}
	if !finite(floats.Sum(step)) {
		return nil
	}
	return step
}

// updateBFGS takes a step and the change of the gradient, and reports whether they showed a
// positive curvature. The first such also sets the scale. Without one, the next step is longer.
func updateBFGS(hessian linalg.Matrix, step, change []float64, first bool) bool {
	curvature := floats.Dot(step, change)
	if !(curvature > 1e-6*floats.Norm(step, 2)*floats.Norm(change, 2)) {
		floats.Scale(0.25, hessian.Data)
		return false
	}
	if first {
		floats.Scale(curvature/hessian.Form(step), hessian.Data)
	}
	image := make([]float64, len(step))
	hessian.Apply(image, step)
	hessian.AddOuter(-1/floats.Dot(step, image), image)
	hessian.AddOuter(1/curvature, change)
	return true
}

// correct returns the point nearest to a trial's that meets the constraints, by their values there
// and the models' slopes. It holds the grids.
func (a *acquisition) correct(t *trial) []float64 {
	a.rate(t.x)
	_, rows := a.slopes(t.x)
	for j, s := range a.limits {
		if y := s.read(t); finite(y) && s.equation {
			a.levels[j] = s.apply(y)
		} else if finite(y) {
			a.levels[j] = max(a.levels[j], s.apply(y)+math.Abs(s.apply(y))/10)
		}
	}
	step := a.step(t.x, linalg.Identity(len(t.x)), make([]float64, len(t.x)), rows, a.levels, 1, func(i int) bool { return a.cube.grids[i] != nil })
	if step == nil {
		return t.x
	}
	return a.cube.snap(moved(t.x, step))
}
