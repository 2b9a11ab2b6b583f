package noisy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/peano-opt/peano/internal/numeric/linalg"
)

// form says which second-order terms a quadratic has.
type form int

const (
	isotropic form = iota // one curvature, in the distribution's own coordinates
	diagonal              // one for each variable
	full
)

func (f form) terms(n int) int { return 1 + n + [...]int{1, n, n * (n + 1) / 2}[f] }

const (
	// mostTerms and longestWindow trade the reach of a model against its time.
	mostTerms, longestWindow = 140, 4096
	// samplesPerTerm sets the shortest window. Fewer are more local, and smooth less.
	samplesPerTerm = 2
	// misfitErrors is the rise of the residual variance, in its standard errors, that
	// shows a window to be too long.
	misfitErrors = 2
)

// model is a quadratic around the mean of a distribution, fitted to a run's last samples.
type model struct {
	form
	around       *gaussian
	coefficients []float64 // of the constant, the slopes and the rest
	base, unit   float64   // a value f is fitted as (f - base)/unit
	window       int       // the samples that it was fitted to
	// unexplained is the share of the variance of the newest samples that it would
	// fail to predict, by generalized cross-validation.
	unexplained float64
}

// coordinates sets y to x as the model sees it.
func (m *model) coordinates(y, x []float64) {
	if m.form != diagonal {
		m.around.whiten(y, x)
		return
	}
	for i := range y {
		y[i] = (x[i] - m.around.mean[i]) / m.around.deviation(i)
	}
}

// expand sets the terms of the quadratic at x, and returns the squared distance from the mean.
func (m *model) expand(terms, x []float64) (square float64) {
	y, rest := terms[1:1+len(x)], terms[1+len(x):]
	m.coordinates(y, x)
	terms[0], square = 1, linalg.Dot(y, y)
	switch m.form {
	case isotropic:
		rest[0] = square
	case diagonal:
		floats.MulTo(rest, y, y)
	case full:
		for i, v := range y {
			floats.ScaleTo(rest[:i+1], v, y[:i+1])
			rest = rest[i+1:]
		}
	}
	return square
}

// predict returns the model's value at x.
func (m *model) predict(x []float64) float64 {
	terms := make([]float64, len(m.coefficients))
	m.expand(terms, x)
	return m.base + m.unit*linalg.Dot(terms, m.coefficients)
}

// bestModel returns the model that best predicts the newest of the samples, which are
// feasible and in the order they were made; or nil if none beats a constant.
func bestModel(around *gaussian, samples []sample, newest int) (best *model) {
	newest = min(newest, len(samples))
	values := make([]float64, newest)
	for i, s := range samples[len(samples)-newest:] {
		values[i] = s.F
	}
	base, unit := meanAndDeviation(values)
	if !(unit > 0) || len(around.mean) == 0 {
		return nil
	}
	for f := range full + 1 {
		m := &model{form: f, around: around, base: base, unit: unit, unexplained: 1}
		if m.fit(samples, newest); m.unexplained < 1 && (best == nil || m.unexplained < best.unexplained) {
			best = m
		}
	}
	return best
}

// fit doubles the window for as long as the residuals do not grow, which they do once the
// function is no quadratic over it. Distant samples weigh less, since both the misfit and
// a noise that grows with the value are larger there.
func (m *model) fit(samples []sample, newest int) {
	n := len(m.around.mean)
	terms := m.terms(n)
	if terms > mostTerms || len(samples) < terms+terms/4+3 {
		return
	}
	equations := newNormalEquations(terms)
	row, least, tolerance := make([]float64, terms), math.Inf(1), 0.0
	most := min(len(samples), longestWindow)
	for window := max(samplesPerTerm*terms, newest); equations.count < most; window *= 2 {
		for equations.count < min(window, most) {
			s := samples[len(samples)-1-equations.count]
			weight := 1 / (1 + m.expand(row, s.x)/float64(n))
			equations.add(row, (s.F-m.base)/m.unit, weight*weight)
		}
		coefficients, variance := equations.solve()
		if !(variance <= least*(1+tolerance)) {
			break
		}
		if variance < least {
			least, tolerance = variance, misfitErrors*math.Sqrt(2/float64(equations.count-terms))
		}
		m.coefficients, m.window = coefficients, equations.count
	}
	if m.window == 0 {
		return
	}
	var squares float64
	for _, s := range samples[len(samples)-newest:] {
		m.expand(row, s.x)
		residual := (s.F-m.base)/m.unit - linalg.Dot(row, m.coefficients)
		squares += residual * residual
	}
	free := 1 - float64(terms)/float64(m.window)
	m.unexplained = squares / float64(newest) / (free * free)
}

// trust says how far to follow the model rather than the ranking, from 0 to 1. Detail is
// the share of its residuals that is no noise.
func (m *model) trust(detail float64) float64 {
	// Higher costs fall back on plain CMA-ES sooner, which is slower and harder to mislead.
	const chanceCost, misfitCost = 2, 2.5
	chance := float64(len(m.coefficients)) / float64(m.window) * m.unexplained / (1 - m.unexplained)
	return max(0, 1-chanceCost*chance) * (1 - detail*min(1, misfitCost*m.unexplained))
}

// vertex returns the model's lowest point within a typical sample's distance of the mean,
// moved into the cube.
func (m *model) vertex() []float64 {
	g := m.around
	n := len(g.mean)
	slopes, rest := m.coefficients[1:1+n], m.coefficients[1+n:]
	hessian := linalg.New(n) // its lower triangle
	for i := range n {
		switch row := hessian.Row(i); m.form {
		case isotropic:
			row[i] = 2 * rest[0]
		case diagonal:
			row[i] = 2 * rest[i]
		case full:
			copy(row, rest[i*(i+1)/2:][:i+1])
			row[i] *= 2
		}
	}
	// Levenberg and Marquardt's damping, doubled until the step is short enough.
	const firstDamping, doublings = 1e-3, 40
	radius, step, factor := math.Sqrt(float64(n)), make([]float64, n), linalg.New(n)
	for k := range doublings {
		copy(factor.Data, hessian.Data)
		for i := range n {
			factor.Row(i)[i] += firstDamping * (math.Ldexp(1, k) - 1)
		}
		if !factor.Cholesky() {
			continue
		}
		if factor.Solve(floats.ScaleTo(step, -1, slopes)); floats.Norm(step, 2) <= radius {
			x := slices.Clone(g.mean)
			for i := range x {
				d := g.deviation(i) * step[i]
				if m.form != diagonal {
					d = g.sigma * linalg.Dot(step[:i+1], g.root.Row(i))
				}
				x[i] = min(max(x[i]+d, 0), 1)
			}
			return x
		}
	}
	return slices.Clone(g.mean)
}
