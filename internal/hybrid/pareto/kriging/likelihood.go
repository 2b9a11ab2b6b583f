package kriging

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Improve moves the kernel one step toward the one that best explains the observations, which
// must be solved. The model is then of no use until it is reset.
func (m *Model) Improve() {
	if m.variance > 0 {
		m.climb(m.likelihoodSlopes())
	}
}

// likelihoodSlopes returns the derivatives of the log likelihood by the kernel's parameters. Each
// is half the sum of (ααᵀ/variance - K⁻¹) times the derivative of K, where α are the weights.
func (m *Model) likelihoodSlopes() []float64 {
	dim := len(m.rate)
	slopes := make([]float64, 2*dim+2)
	square := m.square
	m.invert()
	for a, weight := range m.weights {
		c, k := row(m.inverse, a), row(m.kept, a)
		for b := range c {
			c[b] = (weight*m.weights[b]/m.variance - c[b]) * k[b]
		}
		slopes[2*dim] += c[a] * m.nugget / 2
		for i, sites := range m.sites {
			s, w, rate := sites[a], m.weight[i], m.rate[i]
			var bySquare, byRate, byWeight float64
			if m.categorical[i] {
				for b, t := range sites[:a] {
					if t.x != s.x {
						byWeight -= c[b] / (1 - w)
					}
				}
			} else {
				for b, t := range sites[:a] {
					r, e := rate*math.Abs(s.x-t.x), s.decay(t)
					fall := (1+r+r*r*square)*e - 1
					share := c[b] / (1 + w*fall)
					bent := share * r * r * e
					byRate -= bent * (1 - 2*square + square*r)
					bySquare += bent
					byWeight += share * fall
				}
			}
			slopes[i] += byRate * w
			slopes[2*dim+1] += bySquare * w * square * (1 - 3*square)
			slopes[dim+i] += byWeight * w * (1 - w)
		}
	}
	return slopes
}

// invert sets inverse to the lower triangle of that of the correlations.
func (m *Model) invert() {
	m.inverse = sized(m.inverse, len(m.factor))
	clear(m.inverse)
	for a := range m.Len() { // first that of the factor
		l, out := row(m.factor, a), row(m.inverse, a)
		for b, v := range l[:a] {
			floats.AddScaled(out[:b+1], -v, row(m.inverse, b))
		}
		out[a] = 1
		floats.Scale(1/l[a], out)
	}
	for a := range m.Len() {
		out := row(m.inverse, a)
		floats.Scale(out[a], out)
		for b := a + 1; b < m.Len(); b++ {
			l := row(m.inverse, b)
			floats.AddScaled(out, l[a], l[:a+1])
		}
	}
}
