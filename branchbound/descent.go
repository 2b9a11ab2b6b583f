package branchbound

import (
	"context"
	"math"
	"slices"

	"github.com/peano-opt/peano/internal/graph"
	"github.com/peano-opt/peano/internal/numeric/linalg"
)

const (
	// maxIterations bounds a descent that creeps. Three cost about one box.
	maxIterations = 200
	// maxSecants is the memory of L-BFGS. More suits narrow valleys, and costs time.
	maxSecants = 30
	// firstStep is the share of the box that a descent first tries to move by.
	firstStep = 1e-3
	// backtrack shortens a step that fails.
	backtrack = 0.25
	// negligible is the share of the spread at which a descent to 0 stops: the
	// rounding of a sum of squares.
	negligible = 1e-32
	// rounding is the share of a value below which a gain cannot be seen.
	rounding = 0x1p-53
)

// secant is a step, and the change of the gradient over it.
type secant struct {
	step, change []float64
	product      float64
}

// descend is projected L-BFGS from a point, in units of the box's sides. It offers each
// iterate as the best point, and reports whether it came to rest.
func (l *localSearch) descend(ctx context.Context, f *findings, start []float64) bool {
	if ctx.Err() != nil {
		return false
	}
	x, z := start, l.g.Eval(start)
	var secants []secant
	var step, before []float64
	var unit float64 // of the gradient, so that products of a tiny f's do not underflow
	for range maxIterations {
		if !l.offer(f, x) || !finite(z) || ctx.Err() != nil {
			return false
		}
		gradient, steepest := l.projectedGradient(x)
		switch {
		case !finite(steepest):
			return false
		case steepest == 0 || z > 0 && z <= negligible*min(1, l.scale.spread(z)):
			return true
		case step == nil:
			unit = steepest
		}
		for i := range gradient {
			gradient[i] /= unit
		}
		if step != nil {
			for i := range before {
				before[i] = gradient[i] - before[i]
			}
			if product := linalg.Dot(step, before); product > 0 {
				secants = append(secants[max(0, len(secants)+1-maxSecants):], secant{step, before, product})
			}
		}
		next, value := l.lineSearch(ctx, x, z, gradient, unit, secants)
		if next == nil && secants != nil {
			secants = nil // they may be of another face
			next, value = l.lineSearch(ctx, x, z, gradient, unit, nil)
		}
		if next == nil {
			return ctx.Err() == nil
		}
		step, before = make([]float64, len(x)), gradient
		for i, side := range l.domain {
			if next[i] != x[i] {
				step[i] = (next[i] - x[i]) / radius(window(side))
			}
		}
		x, z = next, value
	}
	return false
}

// projectedGradient returns the gradient at the sweep's point, x, without the slopes that
// lead out of the box; and the size of the greatest.
func (l *localSearch) projectedGradient(x []float64) (gradient []float64, steepest float64) {
	gradient = graph.Box(l.sweep.Reverse()).Mid()
	for i, side := range l.domain {
		if x[i] == side.Lo && gradient[i] > 0 || x[i] == side.Hi && gradient[i] < 0 {
			gradient[i] = 0
		}
		gradient[i] *= radius(window(side))
		steepest = max(steepest, math.Abs(gradient[i]))
	}
	return gradient, steepest
}

// direction is the two-loop recursion: the step to take, with its sign turned.
func direction(gradient []float64, secants []secant) []float64 {
	d := slices.Clone(gradient)
	add := func(factor float64, v []float64) {
		for i := range d {
			d[i] += factor * v[i]
		}
	}
	var weights [maxSecants]float64
	for k, s := range slices.Backward(secants) {
		weights[k] = linalg.Dot(s.step, d) / s.product
		add(-weights[k], s.change)
	}
	length := firstStep / math.Sqrt(linalg.Dot(d, d))
	if last := len(secants) - 1; last >= 0 {
		length = secants[last].product / linalg.Dot(secants[last].change, secants[last].change)
	}
	for i := range d {
		d[i] *= length
	}
	for k, s := range secants {
		add(weights[k]-linalg.Dot(s.change, d)/s.product, s.step)
	}
	for i := range d {
		if gradient[i] == 0 {
			d[i] = 0 // it may be held at a bound
		}
	}
	return d
}

// lineSearch returns a point below z and its value, or nil. It shortens the step until
// one gains, or doubles it while that gains more.
func (l *localSearch) lineSearch(ctx context.Context, x []float64, z float64, gradient []float64, unit float64, secants []secant) (best []float64, least float64) {
	d := direction(gradient, secants)
	gain := linalg.Dot(d, gradient) * unit
	least, factor := z, 2.0
	trial := make([]float64, len(x))
	for t := 1.0; finite(t*gain) && t*gain > rounding*math.Abs(z) && ctx.Err() == nil; t *= factor {
		for i, side := range l.domain {
			trial[i] = min(max(x[i]-t*d[i]*radius(window(side)), side.Lo), side.Hi)
		}
		if slices.Equal(trial, x) {
			break
		}
		switch value := l.g.Eval(trial); {
		case finite(value) && value < least:
			best, least = append(best[:0], trial...), value
		case best != nil:
			return best, least
		default:
			factor = backtrack
		}
	}
	return best, least
}
