package gp

import "math"

// The kernel is m·(joint·h + shared) + additive·overlap, and noise on the diagonal. There m is
// Matérn's 5/2 in the ordered variables, h falls by a factor for each level that differs, and
// overlap is the share of the levels that agree. So it asks only whether two levels are equal.
//
// These are the places of the variances among the parameters. Then comes a weight for each
// variable: one over its squared length scale, or the logarithm of its factor in h.
const (
	joint = iota
	shared
	additive
	noise
	variances
)

// prior is a normal distribution of a parameter's logarithm.
type prior struct{ median, deviation float64 }

// Wider priors fit an odd function sooner, and a few trials by chance.
var (
	variancePriors = [variances]prior{joint: {0.7, 1}, shared: {0.1, 1.5}, additive: {0.15, 1.5}, noise: {1e-3, 2.5}}
	// These medians are of the sum of the weights.
	orderedPrior     = prior{18, 1}
	categoricalPrior = prior{1.3, 1}
)

// pair is the parts of the kernel at two points.
type pair struct {
	matern, slope float64 // the slope is by the squared distance
	h, overlap    float64
}

func (p *Process) pair(x, y []float64) (k pair) {
	weights := p.parameters[variances:]
	var square float64
	for i, w := range weights[:p.ordered] {
		square += w * (x[i] - y[i]) * (x[i] - y[i])
	}
	r := math.Sqrt(5 * square)
	decay := math.Exp(-r)
	k.matern, k.slope, k.h = (1+r+r*r/3)*decay, -5.0/6*(1+r)*decay, 1
	for j, factor := range p.factors {
		if x[p.ordered+j] == y[p.ordered+j] {
			k.overlap++
		} else {
			k.h *= factor
		}
	}
	k.overlap /= float64(len(p.factors))
	return k
}

func (p *Process) covariance(k pair) float64 {
	return k.matern*(p.parameters[joint]*k.h+p.parameters[shared]) + p.parameters[additive]*k.overlap
}

// addSlopes adds weight times the covariance's derivative by each parameter.
func (p *Process) addSlopes(slopes []float64, weight float64, k pair, x, y []float64) {
	slopes[joint] += weight * k.matern * k.h
	slopes[shared] += weight * k.matern
	slopes[additive] += weight * k.overlap
	bySquare := weight * k.slope * (p.parameters[joint]*k.h + p.parameters[shared])
	byLevel := -weight * p.parameters[joint] * k.matern * k.h
	for i, u := range x {
		if i < p.ordered {
			slopes[variances+i] += bySquare * (u - y[i]) * (u - y[i])
		} else if u != y[i] {
			slopes[variances+i] += byLevel
		}
	}
}
