// Package gp is a Gaussian process over ordered and categorical variables, with a constant mean.
// A point has its ordered variables first, in the unit cube, and then the numbers of its levels.
package gp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/peano-opt/peano/internal/numeric/linalg"
)

const (
	// jitter on the diagonal keeps the factor sound, and blurs values by its root.
	jitter = 1e-7
	// Rprop's steps in a parameter's logarithm stay within these. They grow while the slope
	// keeps its sign, and shrink when it turns.
	leastStep, mostStep, stepGrowth, stepShrinkage = 0.03, 0.6, 1.3, 0.5
	// reach is how many of its prior's deviations a parameter may be from the median.
	reach = 4
)

// Process keeps its parameters from one fit to the next.
type Process struct {
	ordered    int
	priors     []prior
	parameters []float64
	factors    []float64 // of h, for each categorical variable
	steps      []float64 // the last, with their signs

	points    [][]float64
	pairs     []pair        // of the lower triangle, by rows
	factor    linalg.Matrix // Cholesky's, of the covariance
	inverse   linalg.Matrix
	mean      float64
	residuals []float64 // the values less the mean, whitened by the factor
	scratch   []float64
}

// New returns a process in so many variables of each kind. It needs a categorical one.
func New(ordered, categorical int) *Process {
	p := &Process{ordered: ordered, priors: slices.Clone(variancePriors[:]), factors: make([]float64, categorical)}
	for range ordered {
		p.priors = append(p.priors, prior{orderedPrior.median / float64(ordered), orderedPrior.deviation})
	}
	for range categorical {
		p.priors = append(p.priors, prior{categoricalPrior.median / float64(categorical), categoricalPrior.deviation})
	}
	for _, prior := range p.priors {
		p.parameters, p.steps = append(p.parameters, prior.median), append(p.steps, mostStep/2)
	}
	return p
}

// Fit takes values of about unit variance, and moves the parameters so many steps towards their
// most probable. Points past the last value are awaited, and believed to have their posterior
// mean. It reports false if the covariance has no factor.
func (p *Process) Fit(points [][]float64, values []float64, steps int) bool {
	for range steps {
		if !p.condition(points[:len(values)], values) {
			return false
		}
		p.climb(p.slopes())
	}
	return p.condition(points, values)
}

func resized(m linalg.Matrix, n int) linalg.Matrix {
	return linalg.Matrix{N: n, Data: slices.Grow(m.Data[:0], n*n)[:n*n]}
}

func (p *Process) condition(points [][]float64, values []float64) bool {
	for j := range p.factors {
		p.factors[j] = math.Exp(-p.parameters[variances+p.ordered+j])
	}
	n := len(points)
	p.points, p.pairs, p.factor, p.scratch = points, p.pairs[:0], resized(p.factor, n), make([]float64, n)
	for i, x := range points {
		row := p.factor.Row(i)
		for j, y := range points[:i+1] {
			k := p.pair(x, y)
			p.pairs, row[j] = append(p.pairs, k), p.covariance(k)
		}
		row[i] += p.parameters[noise] + jitter
	}
	if !p.factor.Cholesky() {
		return false
	}
	p.mean, p.residuals = p.whiten(values)
	return true
}

// whiten returns the mean by generalized least squares, in which a cluster of low points counts
// about once, and the whitened residuals.
func (p *Process) whiten(values []float64) (mean float64, residuals []float64) {
	ones, residuals := slices.Repeat([]float64{1}, p.factor.N), make([]float64, p.factor.N)
	copy(residuals, values)
	for _, v := range [][]float64{ones, residuals} {
		p.factor.SolveLower(v)
		clear(v[len(values):])
	}
	mean = linalg.Dot(ones, residuals) / linalg.Dot(ones, ones)
	floats.AddScaled(residuals, -mean, ones)
	return mean, residuals
}

// Likelihood returns the log likelihood of other values at the points of the last fit, at the
// variance that suits them best, up to a constant.
func (p *Process) Likelihood(values []float64) float64 {
	_, residuals := p.whiten(values)
	return -float64(len(values)) * math.Log(floats.Norm(residuals, 2))
}

func (p *Process) triangle(m linalg.Matrix) blas64.Triangular {
	return blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: m.N, Stride: m.N, Data: m.Data}
}

// weights returns the covariance's inverse times the values less the mean.
func (p *Process) weights() []float64 {
	weights := slices.Clone(p.residuals)
	blas64.Trsv(blas.Trans, p.triangle(p.factor), blas64.Vector{N: len(weights), Inc: 1, Data: weights})
	return weights
}

// slopes returns the derivatives of the log likelihood by the parameters.
func (p *Process) slopes() []float64 {
	p.inverse = resized(p.inverse, p.factor.N)
	copy(p.inverse.Data, p.factor.Data)
	lapack64.Potri(p.triangle(p.inverse))
	slopes, weights, pairs := make([]float64, len(p.parameters)), p.weights(), p.pairs
	for i, x := range p.points {
		for j, inverse := range p.inverse.Row(i)[:i+1] {
			weight := weights[i]*weights[j] - inverse
			if i == j {
				weight /= 2
				slopes[noise] += weight
			}
			p.addSlopes(slopes, weight, pairs[j], x, p.points[j])
		}
		pairs = pairs[i+1:]
	}
	return slopes
}

// climb makes a step of Rprop up the posterior density of the parameters' logarithms.
func (p *Process) climb(slopes []float64) {
	const rounding = 1e-9 // a slope below it has no sign to trust
	for i, prior := range p.priors {
		at := math.Log(p.parameters[i] / prior.median)
		slope := slopes[i]*p.parameters[i] - at/(prior.deviation*prior.deviation)
		if !(math.Abs(slope) > rounding) {
			continue
		}
		step := math.Abs(p.steps[i]) * stepShrinkage
		if slope*p.steps[i] > 0 {
			step = math.Abs(p.steps[i]) * stepGrowth
		}
		p.steps[i] = math.Copysign(min(max(step, leastStep), mostStep), slope)
		p.parameters[i] = prior.median * math.Exp(min(max(at+p.steps[i], -reach*prior.deviation), reach*prior.deviation))
	}
}

// Predict returns the posterior mean and standard deviation at x. That includes the noise, which
// stands for detail too fine to model: a value that is low by luck is low all the same.
func (p *Process) Predict(x []float64) (mean, deviation float64) {
	v := p.scratch
	for i, y := range p.points {
		row := p.factor.Row(i)
		v[i] = (p.covariance(p.pair(x, y)) - floats.Dot(row[:i], v[:i])) / row[i]
	}
	variance := p.covariance(pair{matern: 1, h: 1, overlap: 1}) - floats.Dot(v, v)
	return p.mean + floats.Dot(v, p.residuals), math.Sqrt(max(variance, jitter) + p.parameters[noise])
}

// Improvement returns the logarithm of the expected improvement on a goal at x.
func (p *Process) Improvement(x []float64, goal float64) float64 {
	const tail = -6 // below it the two terms cancel, and their limit serves
	mean, deviation := p.Predict(x)
	z := (goal - mean) / deviation
	if z < tail {
		return math.Log(deviation/(z*z+3)/math.Sqrt(2*math.Pi)) - z*z/2
	}
	return math.Log(deviation * (z*math.Erfc(-z/math.Sqrt2)/2 + math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)))
}
