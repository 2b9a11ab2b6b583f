package kriging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Model is the process given some observations, with a constant mean and a variance that are
// fitted to them. It reuses its memory.
type Model struct {
	*Kernel
	sites  [][]site  // by variable, and then by observation
	factor []float64 // Cholesky's, of the correlations: the lower triangle by rows
	kept   []float64 // the correlations themselves, likewise
	ones   []float64 // a vector of them, solved by the factor
	values []float64

	mean, variance float64
	weights        []float64 // of the correlations, in a prediction

	correlations, solved []float64 // of the point last predicted, and those solved by the factor
	inverse              []float64
}

// site is a coordinate, with exp(±rate·x). So a pair of them needs no exponential.
type site struct{ x, rising, falling float64 }

func (k *Kernel) site(i int, x float64) site {
	e := math.Exp(k.rate[i] * x)
	return site{x, e, 1 / e}
}

// decay returns exp(-rate·distance).
func (s site) decay(t site) float64 { return min(s.rising*t.falling, s.falling*t.rising) }

// Reset drops the observations. It must follow any change of the kernel.
func (m *Model) Reset() {
	if m.sites == nil {
		m.sites = make([][]site, len(m.rate))
	}
	for i := range m.sites {
		m.sites[i] = m.sites[i][:0]
	}
	m.factor, m.values, m.kept, m.ones = m.factor[:0], m.values[:0], m.kept[:0], m.ones[:0]
}

// Len returns the number of observations.
func (m *Model) Len() int { return len(m.values) }

// Values returns those of the observations, for the caller to set before Solve.
func (m *Model) Values() []float64 { return m.values }

func sized(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }

// row returns one of a lower triangle, with its diagonal.
func row(triangle []float64, a int) []float64 { return triangle[a*(a+1)/2:][:a+1] }

// Add adds an observation. Solve must follow before a prediction.
func (m *Model) Add(x []float64, value float64) {
	k := m.correlate(x)
	m.kept = append(append(m.kept, k...), 1)
	m.solveLower(k)
	pivot := math.Sqrt(max(1-floats.Dot(k, k), 0) + m.nugget)
	m.factor, m.values = append(append(m.factor, k...), pivot), append(m.values, value)
	m.ones = append(m.ones, (1-floats.Dot(k, m.ones))/pivot)
	for i, v := range x {
		m.sites[i] = append(m.sites[i], m.site(i, v))
	}
}

// correlate returns the correlations of x with the observations.
func (m *Model) correlate(x []float64) []float64 {
	m.correlations = sized(m.correlations, m.Len())
	k, square := m.correlations, m.square
	for a := range k {
		k[a] = 1
	}
	for i, v := range x {
		sites, w, rate := m.sites[i][:len(k)], m.weight[i], m.rate[i]
		if m.categorical[i] {
			for a, t := range sites {
				if t.x != v {
					k[a] *= 1 - w
				}
			}
			continue
		}
		s := m.site(i, v)
		for a, t := range sites {
			r := rate * math.Abs(v-t.x)
			k[a] *= 1 - w + w*(1+r+r*r*square)*s.decay(t)
		}
	}
	return k
}

func (m *Model) solveLower(b []float64) {
	for a := range b {
		l := row(m.factor, a)
		b[a] = (b[a] - floats.Dot(l[:a], b[:a])) / l[a]
	}
}

func (m *Model) solveUpper(b []float64) {
	for a := len(b) - 1; a >= 0; a-- {
		l := row(m.factor, a)
		b[a] /= l[a]
		floats.AddScaled(b[:a], -b[a], l[:a])
	}
}

// Solve fits the mean and the variance to the values. It returns their log likelihood, less a
// term that does not depend on them.
func (m *Model) Solve() float64 {
	n := m.Len()
	m.weights = append(m.weights[:0], m.values...)
	m.solveLower(m.weights)
	m.mean = floats.Dot(m.ones, m.weights) / floats.Dot(m.ones, m.ones)
	floats.AddScaled(m.weights, -m.mean, m.ones)
	m.variance = floats.Dot(m.weights, m.weights) / float64(max(n-1, 1))
	m.solveUpper(m.weights)
	return -float64(n-1) / 2 * math.Log(m.variance)
}

// Predict returns the mean and the standard deviation at x.
func (m *Model) Predict(x []float64) (mean, deviation float64) {
	k := m.correlate(x)
	m.solved = append(m.solved[:0], k...)
	m.solveLower(m.solved)
	return m.mean + floats.Dot(k, m.weights), math.Sqrt(m.variance * m.unexplained())
}

// unexplained is the share of the variance that is left at the point last predicted.
func (m *Model) unexplained() float64 {
	const rounding = 1e-15
	return max(1-floats.Dot(m.solved, m.solved), rounding)
}

// AddGradient adds that of byMean·mean + byDeviation·deviation at x, which must be the point last
// predicted. It may be called once for each prediction.
func (m *Model) AddGradient(gradient, x []float64, byMean, byDeviation float64) {
	c, scale := m.solved, -byDeviation*math.Sqrt(m.variance/m.unexplained())
	square := m.square
	m.solveUpper(c)
	for a, k := range m.correlations {
		c[a] = (byMean*m.weights[a] + scale*c[a]) * k
	}
	for i, v := range x {
		if m.categorical[i] {
			continue
		}
		s, w, rate, sum := m.site(i, v), m.weight[i], m.rate[i], 0.0
		for a, t := range m.sites[i][:len(c)] {
			r, e := rate*math.Abs(v-t.x), w*s.decay(t)
			sum += c[a] * (v - t.x) * (1 - 2*square + square*r) * e / (1 - w + (1+r+r*r*square)*e)
		}
		gradient[i] -= sum * rate * rate
	}
}
